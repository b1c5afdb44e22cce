// extract --salvage for a bundle. zstd detects a wrong bit only at the end of the stream, and by then the error has
// spread to most members. So a member is kept only if it matches its checksum in the bundle's listing.
import { createHash } from 'node:crypto';
import { hasBundleName } from '../bundles/names.js';
import { isBundleAnywhere, MAX_LISTING_SIZE, LISTING_NAME } from '../bundles/read.js';
import { bytesOf, tap } from '../common/bytes.js';
import { ArcteeError, ignore } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Inspected } from '../content/inspect.js';
import { checkFormatIntegrity } from '../content/integrity.js';
import { readMembers } from '../content/members.js';
import { plainName } from '../formats/members.js';
import { ZSTD_FORMAT } from '../formats/table.js';
import type { Member } from '../formats/types.js';
import { readSums } from '../storage/sums.js';
import { nothingSalvaged, onlyDamage } from './salvage.js';
import type { Unpacker } from './unpack.js';

interface Unpacked {
  /** Each file that was written. A file that could not be read to its end has no `sha256`. */
  files: Map<string, { member: Member; sha256?: string }>;
  listing: Buffer[];
  damage: string[];
}

/**
 * Whether to salvage the archive as a bundle. A bundle that was moved or renamed, and then damaged, may be recognisable
 * only by its name or by its first member.
 */
export async function isBundleToSalvage(inspected: Inspected): Promise<boolean> {
  const { source, archive, compressor } = inspected;
  if (await isBundleAnywhere(source.name, source.signal)) return true;
  if (archive !== 'tar' || compressor !== ZSTD_FORMAT) return false;
  const looksLikeOne = hasBundleName(source.name) || (await firstName(inspected).catch(ignore)) === LISTING_NAME;
  if (!looksLikeOne) return false;
  return (await checkFormatIntegrity(inspected).catch(onlyDamage)) instanceof ArcteeError;
}

/** Unpacks the members that match the listing. Returns human-readable messages about what was lost. */
export async function salvageBundle(inspected: Inspected, unpacker: Unpacker): Promise<string[]> {
  const { files, listing, damage } = await unpackFiles(inspected, unpacker);
  const sums = await readSums(bytesOf(...listing), { skipsBadLines: true }).catch(() => []);
  const listed = new Map(sums.map(({ name, hex }) => [plainName(name), hex]));
  const lost: string[] = [];
  let keptCount = 0;
  for (const name of new Set([...listed.keys(), ...files.keys()])) {
    if (name === LISTING_NAME) continue;
    const file = files.get(name);
    if (file?.sha256 !== undefined && file.sha256 === listed.get(name)) {
      keptCount++;
      continue;
    }
    if (file) unpacker.discard(file.member);
    const why = file?.sha256 === undefined ? 'it cannot be read' : `it does not match ${LISTING_NAME}`;
    lost.push(`lost ${quote(name)}: ${why}`);
  }
  if (keptCount === 0) throw nothingSalvaged([...damage, `none matches ${LISTING_NAME}`]);
  return [...lost, ...damage];
}

async function unpackFiles(inspected: Inspected, unpacker: Unpacker): Promise<Unpacked> {
  const unpacked: Unpacked = { files: new Map(), listing: [], damage: [] };
  const onDamage = (problem: string): void => void unpacked.damage.push(problem);
  try {
    for await (const member of readMembers({ ...inspected, onDamage })) {
      if (member.type !== 'file') continue;
      const name = plainName(member.name);
      const isListing = name === LISTING_NAME && member.size <= MAX_LISTING_SIZE;
      const hash = createHash('sha256');
      const content = tap(member.content, (chunk) => {
        hash.update(chunk);
        if (isListing) unpacked.listing.push(Buffer.from(chunk));
      });
      unpacked.files.set(name, { member });
      await unpacker.unpack([{ ...member, content }]);
      unpacked.files.set(name, { member, sha256: hash.digest('hex') });
    }
  } catch (error) {
    onDamage(onlyDamage(error).message);
  }
  return unpacked;
}

async function firstName(inspected: Inspected): Promise<string | undefined> {
  for await (const { name } of readMembers(inspected)) return plainName(name);
  return undefined;
}
