// Reads an export before it is bundled, to see whether it can be bundled, and to get its member's size and checksum.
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

/** An export that has passed the integrity check. `size` and `sha256` describe the member, not the file. */
export interface Examined {
  path: string;
  member: string;
  stats: Stats;
  size: number;
  sha256: string;
}

/** Why an intact export is not bundled. The reason is a clause, such as "it is encrypted". */
export interface SkipReason {
  reason: string;
}

/** Two exports of this size fit in zstd's largest window. */
const MAX_EXPORT_SIZE = 2 ** 30;
const ENCRYPTED_NAME = /\.(age|gpg|pgp|enc)$/i;
const ENCRYPTED: SkipReason = { reason: 'it is encrypted' };

class TooLarge extends Error {}

/**
 * Checks and hashes an export, or returns the reason to skip it. Throws if the export is damaged or incomplete.
 * `onBytes` is called with the size of each decoded chunk.
 */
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
      return { reason: `it holds more than ${formatSize(MAX_EXPORT_SIZE)}` };
    }
  });
}

/** Returns the bytes that a bundle stores for an export. */
export function memberBytes(inspected: Inspected): Bytes {
  const { source, bytes } = inspected;
  return staysCompressed(inspected) ? mapErrors(source.read(), (error) => readError(source, error)) : bytes();
}

/** A name such as `x.rds` has no compressor extension to remove, so the content must stay compressed too. */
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
      if (size > MAX_EXPORT_SIZE) throw new TooLarge();
      hash.update(chunk);
      onBytes?.(chunk.length);
    });
  // `checkIntegrity` has its own way to read an archive. It decodes any other file once, so that pass can hash too.
  const isOnePass = !inspected.archive && !staysCompressed(inspected);
  if (!isOnePass) await drain(digested());
  await checkIntegrity(isOnePass ? { ...inspected, bytes: digested } : inspected);
  return { size, sha256: hash.digest('hex') };
}

/** Whether the path still leads to the examined file, with the same content, mode and owner. */
export async function isUnchanged(source: Examined, signal?: AbortSignal): Promise<boolean> {
  const now = await entryAt(source.path);
  if (!now || !looksUnchanged(source.stats, now)) return false;
  if (isSurelySameFile(source.stats, now) && source.stats.ctimeMs === now.ctimeMs) return true;
  // The cause may be an edit that kept the mtime, or only the deletion of another hard link. So compare the content.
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
