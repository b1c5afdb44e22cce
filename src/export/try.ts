import { tap, type Bytes } from '../common/bytes.js';
import { ArcteeError, firstCause } from '../common/errors.js';
import { quote } from '../common/text.js';
import { onAbort, startTimer } from '../common/timers.js';
import { formatDuration } from '../common/units.js';
import { describeExit, succeeded, type Exit } from '../process/child.js';
import { startError, type Command } from '../process/command.js';
import { abortOnFailure, startProducer } from '../process/run.js';
import type { StdinForTry } from '../process/stdin.js';
import { StagedFile } from '../storage/staged-file.js';
import { throughCustomFilter } from './custom-filter.js';
import { OutputJudge } from './output-judge.js';
import type { Job } from './job.js';

/** The whole output of a try that succeeded. */
export interface Captured {
  file: StagedFile;
  needsPacking: boolean;
  /** The archive around `file`, once one has been made. */
  packed?: StagedFile;
}

/** Called when a try ends, however it does. It must not fail. */
export type Cleanup = () => unknown;

/** command -> pipe -> guards -> compressor -> staged file. A failure at any stage stops the others. */
export async function runTry(job: Job, stdinForTry?: StdinForTry): Promise<Captured> {
  const { options, outcome, encoder } = job;
  const file = await StagedFile.create(job.folder, job.near);
  const failure = new AbortController();
  const { signal } = failure;
  const cleanups: Cleanup[] = [onAbort(options.signal, () => failure.abort(options.signal?.reason))];
  if (options.timeout !== undefined) cleanups.push(startTimer(options.timeout, () => failure.abort(timedOut(job))));
  const cleanUp = (): Promise<unknown> => Promise.all(cleanups.splice(0).map(async (cleanup) => await cleanup()));
  try {
    Object.assign(outcome, { tries: outcome.tries + 1, bytesIn: 0 });
    announceTry(job);
    const stdin = await stdinForTry?.((error) => failure.abort(firstCause(error)));
    if (stdin) cleanups.push(() => stdin.close());
    const warnings: string[] = [];
    const progress = { bytesIn: 0, bytesOut: 0 };
    const count = (bytes: Bytes, side: keyof typeof progress): Bytes =>
      tap(bytes, (chunk) => {
        progress[side] += chunk.length;
        outcome.bytesIn = progress.bytesIn;
        options.onEvent?.({ type: 'progress', ...progress });
      });
    let output = count(await startSource(job, stdin?.fd ?? 'inherit', failure, cleanups), 'bytesIn');
    if ((options.minSize ?? options.validate ?? options.check) !== undefined) {
      output = await (await import('./guards/guard.js')).guardOutput(job, output, signal, cleanups, warnings);
    }
    const judge = new OutputJudge(job.template.ending, signal);
    const chosen = await encoder.choose(output);
    let { bytes } = chosen;
    if (job.custom) bytes = judge.watchFile(throughCustomFilter(job.custom, bytes, job.stderr, signal));
    else if (chosen.treatment === 'compress') bytes = encoder.compress(judge.watchContent(bytes), signal);
    else if (chosen.treatment === 'store') {
      bytes = judge.watchFile(bytes, { nameOnly: encoder.format === 'none' && options.compression !== undefined });
    }
    await file.write(count(bytes, 'bytesOut'));
    warnings.push(...(await judge.conclude(file)));
    await cleanUp();
    outcome.warnings.push(...warnings);
    return { file, needsPacking: chosen.treatment === 'pack' };
  } catch (cause) {
    const error = firstCause(cause, signal);
    failure.abort(error);
    await cleanUp();
    await file.discard();
    throw error;
  }
}

export function announceTry({ options, outcome, command, custom, encoder }: Job): void {
  const [tries, program] = [options.retries ?? 1, command?.program ?? null];
  options.onEvent?.({
    type: 'try',
    try: outcome.tries,
    tries,
    program,
    encoder: custom ? `through ${quote(custom.program)}` : encoder.description,
  });
}

async function startSource(
  job: Job,
  stdin: number | 'inherit',
  failure: AbortController,
  cleanups: Cleanup[],
): Promise<Bytes> {
  const { command, stderr } = job;
  const { signal } = failure;
  if (!command) return (await import('../process/stdin.js')).readStdin(signal);
  const judge = (exit: Exit): Error | undefined => (succeeded(exit) ? undefined : commandError(command, exit));
  const { words, env, descriptors } = command;
  const producer = await startProducer(words, { env, descriptors, stdin, stderr, signal, judge });
  abortOnFailure(producer.child, { judge }, failure);
  cleanups.push(() => producer.close());
  return producer.output;
}

function commandError(command: Command, exit: Exit): ArcteeError {
  if (exit.startError !== undefined) return startError(command, exit.startError);
  const hint = exit.signal === 'SIGKILL' ? 'It may have run out of memory: see the kernel log.' : undefined;
  return new ArcteeError('command', `${quote(command.program)} ${describeExit(exit)}`, { ...exit, hint });
}

function timedOut({ command, options }: Job): ArcteeError {
  const what = command ? quote(command.program) : 'reading stdin';
  return new ArcteeError('timeout', `${what} timed out after ${formatDuration(options.timeout ?? 0)}`, {
    hint: 'Raise --timeout if it needs longer. A background process that keeps stdout open counts as running.',
  });
}
