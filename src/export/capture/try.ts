import { tap, type Bytes } from '../../common/bytes.js';
import { ArcteeError, firstCause } from '../../common/errors.js';
import { Scope } from '../../common/scope.js';
import { quote } from '../../common/text.js';
import { startTimer } from '../../common/timers.js';
import { formatDuration } from '../../common/units.js';
import type { StdinForTry } from '../../process/stdin.js';
import type { ReadyJob } from '../job/prepare.js';
import { failure, type Effort, type Failure } from '../outcome.js';
import { Captured } from './captured.js';
import { describeEncoding, encode } from './encode.js';
import { guardOutput, startGuards } from './guards/all.js';
import { OutputFile } from './output-file.js';
import { startSource } from './source.js';

export interface Tried {
  effort: Effort;
  result: Captured | Failure;
}

/** command -> guards -> encoding -> staged file. A failure at any stage stops the others. */
export async function runTry(job: ReadyJob, number: number, stdinForTry?: StdinForTry): Promise<Tried> {
  const outputFile = new OutputFile(job);
  let captured: Captured | undefined;
  const scope = new Scope(job.signal);
  const progress = { bytesIn: 0, bytesOut: 0 };
  const count = (bytes: Bytes, side: keyof typeof progress): Bytes =>
    tap(bytes, (chunk) => {
      progress[side] += chunk.length;
      job.onEvent?.({ type: 'progress', ...progress });
    });
  try {
    startTimeout(job, scope);
    await outputFile.createEarly();
    announceTry(job, number);
    const warnings: string[] = [];
    const output = await startSource(job, { scope, stdinForTry, warn: (warning) => warnings.push(warning) });
    const guards = await startGuards(job, scope);
    const guarded = guardOutput(count(output, 'bytesIn'), guards);
    const { treatment, bytes } = await job.encoder.choose(guarded);
    const encoded = treatment === 'pack' ? undefined : encode(job, { treatment, bytes }, scope.signal);
    const written = count(encoded?.bytes ?? bytes, 'bytesOut');
    const file = await (encoded ? outputFile.stage(written) : outputFile.spool(written));

    const guardWarnings = guards.flatMap((guard) => guard.warnings?.() ?? []);
    const judgeWarnings = (await encoded?.conclude(file)) ?? [];
    await scope.close();
    captured = new Captured(file, progress.bytesIn === 0, [...warnings, ...guardWarnings, ...judgeWarnings]);
    for (const guard of guards) await guard.checkFile?.(captured);
    return { effort: { tries: number, bytesIn: progress.bytesIn }, result: captured };
  } catch (cause) {
    const error = firstCause(cause, scope.signal.aborted ? scope.signal : job.signal);
    scope.fail(error);
    await scope.close();
    await (captured ?? outputFile).discard();
    return { effort: { tries: number, bytesIn: progress.bytesIn }, result: failure(error) };
  }
}

export function announceTry(job: ReadyJob, number: number): void {
  const program = job.command?.name ?? null;
  job.onEvent?.({ type: 'try', try: number, tries: job.retries, program, encoder: describeEncoding(job) });
}

function startTimeout({ command, timeout }: ReadyJob, scope: Scope): void {
  if (timeout === undefined) return;
  const what = command ? quote(command.name) : 'reading stdin';
  const error = new ArcteeError('timeout', `${what} timed out after ${formatDuration(timeout)}`, {
    hint: 'Raise --timeout if it needs longer. A background process that keeps stdout open counts as running.',
  });
  const cancel = startTimer(timeout, () => scope.fail(error));
  scope.onClose(cancel);
}
