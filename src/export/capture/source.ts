// Where a try's bytes come from.
import type { Bytes } from '../../common/bytes.js';
import { ArcteeError, firstCause } from '../../common/errors.js';
import type { Scope } from '../../common/scope.js';
import { quote } from '../../common/text.js';
import { describeExit, type Exit, type Stdio } from '../../process/child.js';
import { startError, type Command } from '../../process/command.js';
import { abortOnFailure, startProducer, type Producer } from '../../process/run.js';
import { readStdin, type StdinForTry } from '../../process/stdin.js';
import type { ReadyJob } from '../job/prepare.js';
import { runViaFile } from './via-file.js';

/** The output fails at its end if the command did. */
export async function startSource(job: ReadyJob, scope: Scope, stdinForTry?: StdinForTry): Promise<Bytes> {
  const { command, viaFile } = job;
  if (!command) return readStdin(scope.signal);
  const replayed = await stdinForTry?.((error) => scope.fail(firstCause(error)));
  scope.onClose(() => replayed?.close());
  const start = (one: Command): Promise<Producer> => startCommand(one, job, replayed?.fd ?? 'inherit', scope);
  if (viaFile) return runViaFile(job, command, scope, start);
  const producer = await start(command);
  return producer.output;
}

async function startCommand(
  command: Command,
  { okExit, stderr }: ReadyJob,
  stdin: Stdio,
  scope: Scope,
): Promise<Producer> {
  const { words, env, descriptors } = command;
  const okStatuses = [0, ...okExit];
  const judge = (exit: Exit): Error | undefined =>
    okStatuses.some((status) => status === exit.status) ? undefined : commandError(command, exit);
  const producer = await startProducer(words, { env, descriptors, stdin, stderr, signal: scope.signal, judge });
  abortOnFailure(producer.child, { judge }, scope.controller);
  scope.onClose(() => producer.close());
  return producer;
}

function commandError(command: Command, exit: Exit): ArcteeError {
  if (exit.startError !== undefined) return startError(command, exit.startError);
  const hint = exit.signal === 'SIGKILL' ? 'It may have run out of memory: see the kernel log.' : undefined;
  return new ArcteeError('command', `${quote(command.name)} ${describeExit(exit)}`, { ...exit, hint });
}
