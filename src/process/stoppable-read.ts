// A read from a pipe or a terminal may wait for ever. On the thread pool, such a read cannot be stopped. On the event
// loop, it would make the descriptor non-blocking for every process that shares it. So `cat` does the reading, and we
// stop `cat` if needed.
import { constants, createReadStream } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import type { Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { describeExit, succeeded, type Exit } from './child.js';
import { namedDescriptors } from './descriptors.js';
import { catCommand } from './programs.js';
import { readProgram } from './run.js';

/** Streams the file at `path`, or our stdin if `path` is undefined. */
export function readThroughCat(path: string | undefined, signal?: AbortSignal): Bytes {
  const source = path === undefined ? 'stdin' : quote(path);
  const errorForExit = (exit: Exit): Error | undefined =>
    succeeded(exit) ? undefined : new ArcteeError('system', `cannot read ${source}: cat ${describeExit(exit)}`);
  const descriptors = path === undefined ? [] : namedDescriptors([path]);
  return readProgram(catCommand(path), { stdin: 'inherit', stderr: 'capture', descriptors, signal, errorForExit });
}

/** Streams a file of any kind. Aborting `signal` ends the wait for a pipe that has stalled. */
export async function* readAnyFile(path: string, signal?: AbortSignal): Bytes {
  const stats = await stat(path);
  const mayStall = stats.isFIFO() || stats.isCharacterDevice();
  if (!signal || !mayStall) return yield* createReadStream(path, { signal });
  await access(path, constants.R_OK);
  yield* readThroughCat(path, signal);
}
