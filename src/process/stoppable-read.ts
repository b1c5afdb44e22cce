// A read of a pipe or a terminal may wait for ever. Nothing can stop one on the thread pool, and the event loop would
// make the descriptor non-blocking for all who share it. So cat does the waiting, and is stopped if need be.
import { constants, createReadStream } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import type { Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { describeExit, succeeded, type Exit } from './child.js';
import { namedDescriptors } from './descriptors.js';
import { catCommand } from './programs.js';
import { readProgram } from './run.js';

/** Our stdin, or else the file at that path. */
export function readThroughCat(path: string | undefined, signal?: AbortSignal): Bytes {
  const source = path === undefined ? 'stdin' : quote(path);
  const errorForExit = (exit: Exit): Error | undefined =>
    succeeded(exit) ? undefined : new ArcteeError('system', `cannot read ${source}: cat ${describeExit(exit)}`);
  const descriptors = path === undefined ? [] : namedDescriptors([path]);
  return readProgram(catCommand(path), { stdin: 'inherit', stderr: 'capture', descriptors, signal, errorForExit });
}

/** A file of any kind. The signal ends the wait for a pipe that stalls. */
export async function* readAnyFile(path: string, signal?: AbortSignal): Bytes {
  const stats = await stat(path);
  const mayStall = stats.isFIFO() || stats.isCharacterDevice();
  if (!signal || !mayStall) return yield* createReadStream(path, { signal });
  await access(path, constants.R_OK);
  yield* readThroughCat(path, signal);
}
