import { tap, type Bytes } from '../../common/bytes.js';
import { ArcteeError, firstCause } from '../../common/errors.js';
import { Scope } from '../../common/scope.js';
import { quote } from '../../common/text.js';
import { startTimer } from '../../common/timers.js';
import { formatDuration } from '../../common/units.js';
import type { StdinForTry } from '../../process/stdin.js';
import { Spool } from '../../storage/spool.js';
import { StagedFile } from '../../storage/staged-file.js';
import { Captured } from './captured.js';
import { encodeOutput } from './encode.js';
import { guardOutput, startGuards } from './guards/all.js';
import type { Job } from '../job/job.js';
import type { StageResult } from '../outcome.js';
import { startSource } from './source.js';

/** A try has either an `error` or what it `captured`. */
export interface Tried extends StageResult {
  captured?: Captured;
}

/** command -> guards -> encoding -> staged file. A failure at any stage stops the others. */
export async function runTry(job: Job, number: number, stdinForTry?: StdinForTry): Promise<Tried> {
  const { options } = job;
  let file: Spool = await StagedFile.create(job.folder, job.near);
  let captured: Captured | undefined;
  const scope = new Scope(options.signal);
  const progress = { bytesIn: 0, bytesOut: 0 };
  const count = (bytes: Bytes, side: keyof typeof progress): Bytes =>
    tap(bytes, (chunk) => {
      progress[side] += chunk.length;
      options.onEvent?.({ type: 'progress', ...progress });
    });
  try {
    startTimeout(job, scope);
    announceTry(job, number);
    const output = await startSource(job, scope, stdinForTry);
    const guards = await startGuards(job, scope);
    const guarded = guardOutput(count(output, 'bytesIn'), guards);
    const encoded = await encodeOutput(job, guarded, scope.signal);
    if (encoded.needsPacking) {
      await file.discard();
      file = await Spool.createUnnamed(job.near);
    }
    await file.write(count(encoded.bytes, 'bytesOut'));

    const guardWarnings = guards.flatMap((guard) => guard.warnings?.() ?? []);
    const judgeWarnings = await encoded.conclude(file);
    await scope.close();
    captured = new Captured(file, progress.bytesIn === 0);
    for (const guard of guards) await guard.checkFile?.(captured);
    return { tries: number, bytesIn: progress.bytesIn, warnings: [...guardWarnings, ...judgeWarnings], captured };
  } catch (cause) {
    const error = firstCause(cause, scope.signal.aborted ? scope.signal : options.signal);
    scope.fail(error);
    await scope.close();
    await (captured ?? file).discard();
    return { tries: number, bytesIn: progress.bytesIn, error };
  }
}

export function announceTry(job: Job, number: number): void {
  const { options, command } = job;
  options.onEvent?.({
    type: 'try',
    try: number,
    tries: options.retries ?? 1,
    program: command?.name ?? null,
    encoder: describeEncoding(job),
  });
}

function describeEncoding({ encoder, filter, encryption }: Job): string {
  const stages = filter && encoder.format === 'none' ? [] : [encoder.description];
  if (filter) stages.push(`through ${quote(filter.name)}`);
  if (encryption) stages.push(`age, engine ${encryption.engine}`);
  return stages.join('; then ');
}

function startTimeout({ command, options: { timeout } }: Job, scope: Scope): void {
  if (timeout === undefined) return;
  const what = command ? quote(command.name) : 'reading stdin';
  const error = new ArcteeError('timeout', `${what} timed out after ${formatDuration(timeout)}`, {
    hint: 'Raise --timeout if it needs longer. A background process that keeps stdout open counts as running.',
  });
  const cancel = startTimer(timeout, () => scope.fail(error));
  scope.onClose(cancel);
}
