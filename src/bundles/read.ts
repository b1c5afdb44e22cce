// Reads a bundle: a zstd-compressed tar whose first member, the listing, has the name and checksum of each other
// member.
import { mapErrors, type Bytes } from '../common/bytes.js';
import { ArcteeError, ignore } from '../common/errors.js';
import { quote } from '../common/text.js';
import { readTarStream } from '../content/members.js';
import { readError, withSource, type Source } from '../content/source.js';
import { allowTrailers } from '../content/tar/end.js';
import { requireDecoder } from '../formats/engine.js';
import { plainName } from '../formats/members.js';
import { ZSTD_FORMAT } from '../formats/table.js';
import type { Member } from '../formats/types.js';
import { checkChecksum, sha256 } from '../storage/checksum.js';
import { BadLine, readSums } from '../storage/sums.js';
import { hasBundleName, isBundle } from './names.js';

export const LISTING_NAME = 'SHA256SUMS';

/** The SHA-256 of each member by its name, oldest export first. */
export type Listing = Map<string, string>;

export interface CheckedBundle {
  listing: Listing;
  /** Each member's size and mtime, which are not in the listing, by the member's name. */
  members: Map<string, Pick<Member, 'size' | 'mtime'>>;
}

/** Enough for a month with an export every five seconds. */
export const MAX_LISTING_SIZE = 64 * 1024 * 1024;

/** Returns the listing and the bundle's size on disk. Reads only the start of the bundle. */
export async function readListing(path: string, signal?: AbortSignal): Promise<{ listing: Listing; size: number }> {
  return withSource(path, signal, async (source) => {
    for await (const first of membersOf(source))
      return { listing: await listingIn(first, source), size: source.stats.size };
    throw edited(source, 'it has no members');
  });
}

/** Like `isBundle`, but also true for a bundle outside a `compacted` folder, if its listing can still be read. */
export async function isBundleAnywhere(path: string, signal?: AbortSignal): Promise<boolean> {
  if (isBundle(path)) return true;
  return hasBundleName(path) && (await readListing(path, signal).catch(ignore)) !== undefined;
}

/** Reads the entire bundle. Throws unless it has exactly the listed members, each with its listed checksum. */
export async function checkBundle(source: Source, onBytes?: (count: number) => void): Promise<CheckedBundle> {
  let listing: Listing | undefined;
  const members: CheckedBundle['members'] = new Map();
  for await (const member of membersOf(source)) {
    if (!listing) {
      listing = await listingIn(member, source);
      continue;
    }
    const { name, type, size, mtime, content } = member;
    if (type !== 'file' || !listing.has(name)) throw edited(source, `${quote(name)} is not one of its exports`);
    if (members.has(name)) throw edited(source, `it has ${quote(name)} twice`);
    await checkMember(source, name, listing.get(name), content);
    members.set(name, { size, mtime });
    onBytes?.(size);
  }
  if (!listing) throw edited(source, 'it has no members');
  const missing = [...listing.keys()].find((name) => !members.has(name));
  if (missing !== undefined) throw lacks(source, missing);
  await checkChecksum(source.name, source.read());
  return { listing, members };
}

/**
 * Passes one member to `copy`, and checks the bytes of the copy, which `copy` returns, against the listing. Damage
 * later in the bundle does not matter.
 */
export async function copyMember(
  source: Source,
  name: string,
  copy: (member: Member) => Promise<Bytes>,
): Promise<Member> {
  let listing: Listing | undefined;
  for await (const member of membersOf(source)) {
    listing ??= await listingIn(member, source);
    if (member.name !== name) continue;
    await checkMember(source, name, listing.get(name), await copy(member));
    return member;
  }
  throw lacks(source, name);
}

/** Yields the members. A user who has packed the bundle again may have added folders, and `./` before the names. */
async function* membersOf(source: Source): AsyncIterable<Member> {
  const reword = (error: unknown): Error => readError(source, error);
  try {
    const decoder = await requireDecoder(ZSTD_FORMAT);
    for await (const member of readTarStream(decoder.decode(source.read(), source.signal), allowTrailers())) {
      if (member.type === 'folder') continue;
      yield { ...member, name: plainName(member.name), content: mapErrors(member.content, reword) };
    }
  } catch (error) {
    throw reword(error);
  }
}

async function listingIn({ name, size, content }: Member, source: Source): Promise<Listing> {
  if (name !== LISTING_NAME) throw edited(source, `its first member is not ${LISTING_NAME}`);
  if (size > MAX_LISTING_SIZE) throw edited(source, `its ${LISTING_NAME} is far too large`);
  const sums = await readSums(content).catch((error: unknown) => {
    throw error instanceof BadLine ? edited(source, `its ${LISTING_NAME} is corrupt: ${error.message}`) : error;
  });
  if (sums.length === 0) throw edited(source, `its ${LISTING_NAME} is corrupt: it lists nothing`);
  return new Map(sums.map((sum) => [plainName(sum.name), sum.hex]));
}

async function checkMember(source: Source, name: string, listed: string | undefined, content: Bytes): Promise<void> {
  if ((await sha256(content)) !== listed) throw edited(source, `${quote(name)} does not match its ${LISTING_NAME}`);
}

function lacks(source: Source, name: string): ArcteeError {
  return edited(source, `it lacks ${quote(name)}`);
}

function edited({ name }: Source, problem: string): ArcteeError {
  return new ArcteeError('damaged', `the bundle ${quote(name)} is damaged or has been edited: ${problem}`, {
    hint: 'Replace it with another copy. Or recover what you can with `arctee extract --salvage`, and move the bundle out of that folder.',
  });
}
