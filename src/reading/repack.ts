import { basename, dirname } from 'node:path';
import { isBundleAnywhere } from '../bundles/read.js';
import { inspect, type Inspected } from '../content/inspect.js';
import { checkIntegrity, checkFormatIntegrity } from '../content/integrity.js';
import { refuseSuspectMembers, refuseForeignBytes } from '../extract/removal.js';
import { removeSource, spoolSource, withSource, type Source } from '../content/source.js';
import { tap } from '../common/bytes.js';
import { aboutFile, ArcteeError, firstCause } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import type { Tuning } from '../formats/encoder.js';
import type { Encoding } from '../formats/types.js';
import { accessOf } from '../storage/access/access.js';
import { writeChecksum } from '../storage/checksum.js';
import { withFolderInUse } from '../storage/hidden.js';
import { scratchFolderFor } from '../storage/scratch.js';
import { StagedFile } from '../storage/staged-file.js';
import { dropChecksum } from '../storage/stale-checksum.js';
import { entryAt } from '../storage/target.js';
import { planConversion } from './conversion.js';

export interface RepackOptions extends Tuning {
  to: Encoding;
  remove?: boolean;
  signal?: AbortSignal;
  onProgress?(written: number): void;
}

export interface Repacked {
  path: string;
  sizeBefore: number;
  sizeAfter: number;
}

/** Writes a copy of a file in another format, in the same folder. */
export async function repackFile(path: string, options: RepackOptions): Promise<Repacked> {
  const repackInFolder = (source: Source): Promise<Repacked> =>
    withFolderInUse(dirname(path), () => repack(source, options));
  return withSource(path, options.signal, repackInFolder).catch((cause: unknown) => {
    throw aboutFile(firstCause(cause, options.signal), 'repack', path);
  });
}

async function repack(source: Source, options: RepackOptions): Promise<Repacked> {
  const { signal } = options;
  if (await isBundleAnywhere(source.name, signal)) throw bundleError();
  const folder = dirname(source.name);
  const from = await inspect(source);
  const conversion = await planConversion(from, options.to, options);
  const path = inFolder(folder, conversion.name);
  if (await entryAt(path)) throw taken(source, path);
  // A plain text file with a compressed file's name may be converted, but --remove never deletes such a file.
  const integrity = await checkIntegrity(options.remove ? from : { ...from, missingFormat: undefined });
  if (options.remove) await refuseForeignBytes(from);
  // From tar to tar every byte is kept, so a member with a warning loses nothing.
  if (options.remove && (from.archive !== 'tar' || options.to.container)) await refuseSuspectMembers(from);
  const staged = await StagedFile.create(folder, await scratchFolderFor(folder));
  try {
    const converted = await conversion.bytes();
    await staged.write(tap(converted, () => options.onProgress?.(staged.size)));
    const copy = await verifyCopy(await spoolSource(staged, path, signal));
    if (options.remove && !(await conversion.containsAll(copy))) {
      throw new ArcteeError('system', 'the copy does not decode to the same content', { hint: 'The source is kept.' });
    }
    const { stats } = source;
    const beforeNaming = async (): Promise<void> => {
      signal?.throwIfAborted();
      await dropChecksum(path, false);
    };
    const attributes = { access: await accessOf(source.name, stats), times: stats };
    if (!(await staged.publish(path, { ...attributes, replace: false, beforeNaming }))) throw taken(source, path);
    if (integrity.checksum) await writeChecksum(path, staged.handle, staged.read());
    if (options.remove) await removeSource(source);
    return { path, sizeBefore: stats.size, sizeAfter: staged.size };
  } finally {
    await staged.discard();
  }
}

/**
 * Checks the copy. Removing a layer of compression may reveal a truncated file, or leave an extension that does not
 * match the content.
 */
async function verifyCopy(copy: Source): Promise<Inspected> {
  try {
    const inspected = await inspect(copy);
    await checkFormatIntegrity(inspected);
    return inspected;
  } catch (cause) {
    const { kind, message } = firstCause(cause, copy.signal);
    if (kind === 'interrupted') throw cause;
    throw new ArcteeError(kind, `the copy would not verify: ${message}`, { hint: 'The source is kept.' });
  }
}

function bundleError(): ArcteeError {
  return new ArcteeError('refused', 'it is a bundle, and arctee would not find its exports in any other format', {
    hint: 'Leave it as it is. For smaller bundles in future, give `arctee compact` a higher --level.',
  });
}

function taken(source: Source, path: string): ArcteeError {
  if (basename(path) === basename(source.name)) {
    return new ArcteeError('exists', `${quote(source.name)} has that format's name already`, { hint: 'Leave it out.' });
  }
  return new ArcteeError('exists', `${quote(path)} exists`, {
    hint: 'repack never replaces a file: move it away first.',
  });
}
