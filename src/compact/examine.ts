// Reads one export before it is bundled: whether it may be, and what its member must then be.
import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';
import { losesExtension } from '../bundles/names.js';
import { drain, mapErrors, tap, type Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { formatSize } from '../common/units.js';
import { inspect, type Inspected } from '../content/inspect.js';
import { checkIntegrity } from '../content/integrity.js';
import { readError, withSource } from '../content/source.js';
import { isSurelySameFile } from '../storage/identity.js';
import { entryAt } from '../storage/target.js';

/** A whole export. Its size and its checksum are those of its member. */
export interface Examined {
  path: string;
  member: string;
  stats: Stats;
  size: number;
  sha256: string;
}

/** Why a sound export stays a file. It follows "as". */
export interface SkipReason {
  reason: string;
}

/** zstd's largest window spans two of these. */
const LARGEST_EXPORT = 2 ** 30;
const ENCRYPTED_NAME = /\.(age|gpg|pgp|enc)$/i;
const ENCRYPTED: SkipReason = { reason: 'it is encrypted' };

class TooLarge extends Error {}

/** It throws if the export is not whole. `onBytes` hears of each piece that is decoded. */
export async function examineExport(
  { path, member }: Pick<Examined, 'path' | 'member'>,
  signal: AbortSignal | undefined,
  onBytes?: (count: number) => void,
): Promise<Examined | SkipReason> {
  if (ENCRYPTED_NAME.test(path)) return ENCRYPTED;
  return withSource(path, signal, async (source) => {
    const inspected = await inspect(source);
    if (inspected.isEncrypted) return ENCRYPTED;
    try {
      return { path, member, stats: source.stats, ...(await verifyAndDigest(inspected, onBytes)) };
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
      return { reason: `it holds more than ${formatSize(LARGEST_EXPORT)}` };
    }
  });
}

/** What a bundle stores of an export. */
export function memberBytes(inspected: Inspected): Bytes {
  const { source, bytes } = inspected;
  return staysCompressed(inspected) ? mapErrors(source.read(), (error) => readError(source, error)) : bytes();
}

/** A name such as `.rds` stays as it is, so its content must stay compressed. */
function staysCompressed({ source, compressor }: Inspected): boolean {
  return compressor !== undefined && !losesExtension(source.name);
}

async function verifyAndDigest(
  inspected: Inspected,
  onBytes?: (count: number) => void,
): Promise<Pick<Examined, 'size' | 'sha256'>> {
  const hash = createHash('sha256');
  let size = 0;
  const digested = (): Bytes =>
    tap(memberBytes(inspected), (chunk) => {
      size += chunk.length;
      if (size > LARGEST_EXPORT) throw new TooLarge();
      hash.update(chunk);
      onBytes?.(chunk.length);
    });
  // The judge reads an archive in its own way. Any other file it decodes once, and that pass can serve both.
  const isOnePass = !inspected.archive && !staysCompressed(inspected);
  if (!isOnePass) await drain(digested());
  await checkIntegrity(isOnePass ? { ...inspected, bytes: digested } : inspected);
  return { size, sha256: hash.digest('hex') };
}

/** Whether the name still means that file, with the content and the access that it had. */
export async function isUnchanged(source: Examined, signal?: AbortSignal): Promise<boolean> {
  const now = await entryAt(source.path);
  if (!now || !looksUnchanged(source.stats, now)) return false;
  if (isSurelySameFile(source.stats, now) && source.stats.ctimeMs === now.ctimeMs) return true;
  // That may be an edit that has kept the mtime, or just another hard link that was deleted.
  const again = await examineExport(source, signal);
  return 'sha256' in again && again.sha256 === source.sha256;
}

export function looksUnchanged(before: Stats, now: Stats): boolean {
  return (['size', 'mtimeMs', 'mode', 'uid', 'gid'] as const).every((field) => before[field] === now[field]);
}

export function changedMeanwhile(path: string): ArcteeError {
  return new ArcteeError('refused', `${quote(path)} has changed or gone while it was being compacted`, {
    hint: 'compact has not deleted it. Run it again when nothing else works on these files.',
  });
}
