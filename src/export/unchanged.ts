import { dirname } from 'node:path';
import { inspect } from '../archive/inspect.js';
import { judgeFile } from '../archive/judge.js';
import { spoolSource, withSource, type Source } from '../archive/source.js';
import { sameBytes } from '../common/byte-reader.js';
import { findExports, findNewest } from '../history/exports.js';
import { readContent } from '../reading/content.js';
import { writeChecksum } from '../storage/checksum.js';
import { syncFolder } from '../storage/folders.js';
import type { Captured, Stored } from './captured.js';
import type { Job } from './job.js';

/** Under `skipUnchanged`, the template's newest export, if it is whole and has the same content as this output. */
export async function findUnchanged({ template, options }: Job, captured: Captured): Promise<Stored | undefined> {
  if (!options.skipUnchanged) return undefined;
  try {
    const newest = findNewest(await findExports(template));
    if (!newest?.certain) return undefined;
    const { path } = newest.found;
    return await withSource(path, options.signal, async (earlier): Promise<Stored | undefined> => {
      if (!(await hasSameContent(earlier, captured))) return undefined;
      const { checksum } = await judgeFile(await inspect(earlier));
      await adopt(earlier, options.mode, options.checksum === true && !checksum);
      return { status: 'unchanged', path, isEmpty: captured.isEmpty };
    });
  } catch {
    // Whatever stands in the way of keeping the earlier file, writing a new one is safe.
    options.signal?.throwIfAborted();
    return undefined;
  }
}

/** Exit 0 now vouches for the earlier file, so it gets what a new one would have. */
async function adopt(earlier: Source, mode: number | undefined, needsChecksum: boolean): Promise<void> {
  const { handle, name, stats } = earlier;
  if (mode !== undefined && mode !== (stats.mode & 0o7777)) await handle.chmod(mode);
  // Whatever wrote it may not have flushed it.
  await handle.sync();
  await syncFolder(dirname(name));
  if (needsChecksum) await writeChecksum(name, handle, earlier.read());
}

async function hasSameContent(earlier: Source, { output, needsPacking }: Captured): Promise<boolean> {
  const earlierFile = await inspect(earlier);
  if (needsPacking) return sameBytes(output.read(earlier.signal), readContent(earlierFile));
  const fresh = await spoolSource(output, earlier.name, earlier.signal);
  const isIdentical = earlier.stats.size === output.size && (await sameBytes(earlier.read(), fresh.read()));
  if (isIdentical) return true;
  // Both are decoded: the command may compress by itself, and gzip stamps the time on its output.
  const freshFile = await inspect(fresh);
  return sameBytes(earlierFile.bytes(), freshFile.bytes());
}
