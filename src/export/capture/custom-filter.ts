import { tap, type Bytes } from '../../common/bytes.js';
import { ArcteeError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { compressorErrors } from '../../formats/engines/program.js';
import type { Stdio } from '../../process/child.js';
import type { Command } from '../../process/command.js';
import { filter } from '../../process/run.js';

/** Passes the bytes through the user's `--ccmd`. */
export async function* throughCustomFilter(command: Command, input: Bytes, stderr: Stdio, signal?: AbortSignal): Bytes {
  const { name, words, env, descriptors } = command;
  const failure = (what: string, hint = 'It must read all of its stdin, write to stdout and exit 0.'): ArcteeError =>
    new ArcteeError('system', `the compression command ${quote(name)} ${what}`, { hint });
  let bytesIn = 0;
  let bytesOut = 0;
  const counted = tap(input, (chunk) => (bytesIn += chunk.length));
  const output = filter(words, counted, { env, descriptors, stderr, signal, ...compressorErrors(failure) });
  yield* tap(output, (chunk) => (bytesOut += chunk.length));
  if (bytesIn > 0 && bytesOut === 0) {
    throw failure('printed nothing', 'It must write to stdout. If it has an option such as -o FILE, drop that.');
  }
}
