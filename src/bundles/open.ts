// Opens an export by its path, whether the export is still a file or has been moved into a bundle.
import { tmpdir } from 'node:os';
import type { Bytes } from '../common/bytes.js';
import { errorCode, type ArcteeError } from '../common/errors.js';
import { openDecrypted, type DecryptOptions } from '../content/decrypt.js';
import { spoolSource, withSource, type Source } from '../content/source.js';
import type { Member } from '../formats/types.js';
import { Spool } from '../storage/spool.js';
import { BundleFinder, type Bundled } from './find.js';
import { copyMember } from './read.js';

export async function openExport(path: string, options: DecryptOptions): Promise<Source> {
  try {
    return await openDecrypted(path, options);
  } catch (error) {
    const isGone = errorCode((error as ArcteeError).cause) === 'ENOENT';
    const place = isGone ? await new BundleFinder(options.signal).findMember(path) : undefined;
    if (!place) throw error;
    return openBundled(path, place, options.signal);
  }
}

/**
 * Opens an export in a bundle. The member is copied to TMPDIR, because readers pass over a file more than once, and a
 * bundle can only be read from its start.
 */
export async function openBundled(
  path: string,
  { bundle, member }: Pick<Bundled, 'bundle' | 'member'>,
  signal: AbortSignal | undefined,
): Promise<Source> {
  const spool = await Spool.create(tmpdir());
  try {
    const copy = async ({ content }: Member): Promise<Bytes> => {
      await spool.write(content);
      return spool.read(signal);
    };
    const { mode = 0o600, mtime } = await withSource(bundle.path, signal, (source) => copyMember(source, member, copy));
    const source = await spoolSource(spool, path, signal);
    const stats = Object.assign(source.stats, { mode, mtime, mtimeMs: mtime.getTime() });
    return { ...source, stats, bundle: bundle.path };
  } catch (error) {
    await spool.discard();
    throw error;
  }
}
