import { dirname } from 'node:path';
import { inspect } from '../archive/inspect.js';
import { spoolSource, withSource, type Source } from '../archive/source.js';
import { sameBytes } from '../common/byte-reader.js';
import { findExports, findNewest } from '../history/exports.js';
import { readContent } from '../reading/content.js';
import { syncFolder } from '../storage/folders.js';
import type { Job } from './job.js';
import type { Captured } from './try.js';

/** The template's newest export, if it has the same content as this output. One that cannot be read has not. */
export async function findUnchanged({ template, options }: Job, captured: Captured): Promise<string | undefined> {
  try {
    const newest = findNewest(await findExports(template));
    if (!newest?.certain) return undefined;
    const latest = newest.found;
    return await withSource(latest.path, options.signal, async (earlier) => {
      if (!(await hasSameContent(earlier, captured))) return undefined;
      // Exit 0 now vouches for that file, and whatever wrote it may not have flushed it.
      await earlier.handle.sync();
      await syncFolder(dirname(latest.path));
      return latest.path;
    });
  } catch {
    options.signal?.throwIfAborted();
    return undefined;
  }
}

async function hasSameContent(earlier: Source, { file, needsPacking }: Captured): Promise<boolean> {
  if (needsPacking) return sameBytes(file.read(earlier.signal), readContent(await inspect(earlier)));
  const fresh = await spoolSource(file, earlier.name, earlier.signal);
  if (earlier.stats.size === file.size && (await sameBytes(earlier.read(), fresh.read()))) return true;
  // Both are decoded: the command may compress by itself, and gzip stamps the time on its output.
  return sameBytes((await inspect(earlier)).bytes(), (await inspect(fresh)).bytes());
}
