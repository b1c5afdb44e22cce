import { basename, dirname } from 'node:path';
import { inspect } from '../archive/inspect.js';
import { removeSource, spoolSource, withSource, type Source } from '../archive/source.js';
import { tap } from '../common/bytes.js';
import { aboutFile, ArcteeError, firstCause } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import type { Tuning } from '../formats/encoder.js';
import type { Encoding } from '../formats/types.js';
import { accessOf } from '../storage/access.js';
import { checkChecksum, writeChecksum } from '../storage/checksum.js';
import { sweep } from '../storage/hidden.js';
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

/** Writes a file again in another format, beside itself. */
export async function repackFile(path: string, options: RepackOptions): Promise<Repacked> {
  return withSource(path, options.signal, (source) => repack(source, options)).catch((cause: unknown) => {
    throw aboutFile(firstCause(cause, options.signal), 'repack', path);
  });
}

async function repack(source: Source, options: RepackOptions): Promise<Repacked> {
  const { signal } = options;
  const folder = dirname(source.name);
  const conversion = await planConversion(await inspect(source), options.to, options);
  const path = inFolder(folder, conversion.name);
  if (await entryAt(path)) throw taken(source, path);
  // A new checksum must not vouch for data that the old one condemns.
  const hadChecksum = await checkChecksum(source.name, source.read());
  await sweep(folder);
  const staged = await StagedFile.create(folder);
  try {
    await staged.write(tap(await conversion.bytes(), () => options.onProgress?.(staged.size)));
    if (options.remove && !(await conversion.holdsAll(await inspect(await spoolSource(staged, path, signal))))) {
      throw new ArcteeError('system', 'the copy does not decode to the same content', { hint: 'The source is kept.' });
    }
    const { stats } = source;
    const beforeNaming = async (): Promise<void> => {
      signal?.throwIfAborted();
      await dropChecksum(path, false);
    };
    const attributes = { access: accessOf(source.name, stats), times: stats };
    if (!(await staged.publish(path, { ...attributes, replace: false, beforeNaming }))) throw taken(source, path);
    if (hadChecksum) await writeChecksum(path, staged);
    if (options.remove) await removeSource(source);
    return { path, sizeBefore: stats.size, sizeAfter: staged.size };
  } finally {
    await staged.discard();
  }
}

function taken(source: Source, path: string): ArcteeError {
  if (basename(path) === basename(source.name)) {
    return new ArcteeError('exists', `${quote(source.name)} has that format's name already`, { hint: 'Leave it out.' });
  }
  return new ArcteeError('exists', `${quote(path)} exists`, {
    hint: 'repack never replaces a file: move it away first.',
  });
}
