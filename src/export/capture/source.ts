// The source of a try's bytes: the command's stdout, the file that the command writes, or arctee's stdin.
import { isZeros, type Bytes } from '../../common/bytes.js';
import { ArcteeError, firstCause } from '../../common/errors.js';
import type { Scope } from '../../common/scope.js';
import { quote } from '../../common/text.js';
import { describeExit, type Exit, type Stdio } from '../../process/child.js';
import { startError, type Command } from '../../process/command.js';
import { abortOnFailure, startProducer, type Producer } from '../../process/run.js';
import { readStdin, type StdinForTry } from '../../process/stdin.js';
import type { ReadyJob } from '../job/prepare.js';
import { hintOfOtherUser } from './via-file/other-user.js';
import { runViaFile } from './via-file/run.js';

export interface SourceOptions {
  scope: Scope;
  stdinForTry?: StdinForTry;
  /** Adds a warning, which is reported only if this try succeeds. */
  warn: (message: string) => void;
}

const NOTHING_HINT = '--ok-exit does not apply, because the command wrote no tar archive.';

/** Starts the source and returns its output. If the command fails, the output throws at its end. */
export async function startSource(job: ReadyJob, { scope, stdinForTry, warn }: SourceOptions): Promise<Bytes> {
  const { command } = job;
  if (!command) return readStdin(scope.signal);
  const replayed = await stdinForTry?.((error) => scope.fail(firstCause(error)));
  scope.onClose(() => replayed?.close());
  let exit: Exit | undefined;
  const start = async (one: Command): Promise<Producer> => {
    const producer = await startCommand(one, job, replayed?.fd ?? 'inherit', scope);
    void producer.child.exited.then((ended) => (exit = ended));
    return producer;
  };
  // tar's status 1 may mean only that a file has changed. But if tar wrote nothing, it has failed, despite --ok-exit.
  const onNothing = (): void => {
    if (job.format.isTar && exit && exit.status !== 0) throw commandError(command, exit, NOTHING_HINT);
  };
  const output = job.viaFile
    ? await runViaFile(job, command, { scope, start, onNothing, warn })
    : (await start(command)).output;
  return job.okExit.length > 0 ? watchForNothing(output, onNothing) : output;
}

/** Calls `onNothing` if the output is empty or all zeros, as a tar without members is. */
async function* watchForNothing(output: Bytes, onNothing: () => void): Bytes {
  let isNothing = true;
  for await (const chunk of output) {
    isNothing &&= isZeros(chunk);
    yield chunk;
  }
  if (isNothing) onNothing();
}

async function startCommand(command: Command, job: ReadyJob, stdin: Stdio, scope: Scope): Promise<Producer> {
  const { words, env, descriptors } = command;
  const { okExit, stderr, viaFile } = job;
  const hint = viaFile ? await hintOfOtherUser(command) : undefined;
  const errorForExit = (exit: Exit): Error | undefined => {
    if ([0, ...okExit].some((status) => status === exit.status)) return undefined;
    return commandError(command, exit, hint);
  };
  const producer = await startProducer(words, { env, descriptors, stdin, stderr, signal: scope.signal, errorForExit });
  abortOnFailure(producer.child, { errorForExit }, scope.controller);
  scope.onClose(() => producer.close());
  return producer;
}

function commandError(command: Command, exit: Exit, defaultHint?: string): ArcteeError {
  if (exit.startError !== undefined) return startError(command, exit.startError);
  const hint = exit.signal === 'SIGKILL' ? 'It may have run out of memory: see the kernel log.' : defaultHint;
  return new ArcteeError('command', `${quote(command.name)} ${describeExit(exit)}`, { ...exit, hint });
}
