// Where a try's bytes come from.
import type { Bytes } from '../common/bytes.js';
import { ArcteeError, firstCause } from '../common/errors.js';
import type { Scope } from '../common/scope.js';
import { quote } from '../common/text.js';
import { describeExit, succeeded, type Exit } from '../process/child.js';
import { startError, type Command } from '../process/command.js';
import { abortOnFailure, startProducer } from '../process/run.js';
import { readStdin, type StdinForTry } from '../process/stdin.js';
import type { Job } from './job.js';

/** Starts the command. Its output fails at its end if the command did. */
export async function startSource(job: Job, scope: Scope, stdinForTry?: StdinForTry): Promise<Bytes> {
  const { command, stderr } = job;
  const { signal } = scope;
  if (!command) return readStdin(signal);
  const replayed = await stdinForTry?.((error) => scope.fail(firstCause(error)));
  scope.onClose(() => replayed?.close());
  const stdin = replayed?.fd ?? 'inherit';
  const judge = (exit: Exit): Error | undefined => (succeeded(exit) ? undefined : commandError(command, exit));
  const { words, env, descriptors } = command;
  const producer = await startProducer(words, { env, descriptors, stdin, stderr, signal, judge });
  abortOnFailure(producer.child, { judge }, scope.controller);
  scope.onClose(() => producer.close());
  return producer.output;
}

function commandError(command: Command, exit: Exit): ArcteeError {
  if (exit.startError !== undefined) return startError(command, exit.startError);
  const hint = exit.signal === 'SIGKILL' ? 'It may have run out of memory: see the kernel log.' : undefined;
  return new ArcteeError('command', `${quote(command.name)} ${describeExit(exit)}`, { ...exit, hint });
}
