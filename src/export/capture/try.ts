// This folder runs the command and turns its output into a complete file that is not published yet. This file runs one
// try, and retry.ts repeats it. The bytes flow from source.ts through guards/ and encode.ts to output-file.ts.
// A try's result is a `Captured`. If that must become a zip, tar or 7z, pack.ts packs it after the command has ended.
import { tap, type Bytes } from '../../common/bytes.js';
import { ArcteeError, firstCause } from '../../common/errors.js';
import { Scope } from '../../common/scope.js';
import { limitAfterAbort, STALL_LIMIT, Stalled, withinLimit } from '../../common/stall.js';
import { quote } from '../../common/text.js';
import { onAbort, startTimer } from '../../common/timers.js';
import { formatDuration } from '../../common/units.js';
import type { StdinForTry } from '../../process/stdin.js';
import { allTreesStopped } from '../../process/stop-tree.js';
import { pingFolder, whileAnswering } from '../../storage/stall.js';
import type { ReadyJob } from '../job/prepare.js';
import { stallError } from '../job/stall.js';
import { failure, type TryStats, type Failure } from '../outcome.js';
import { Captured } from './captured.js';
import { describeEncoding, encode } from './encode.js';
import { guardOutput, startGuards } from './guards/all.js';
import { OutputFile } from './output-file.js';
import { startSource } from './source.js';

export interface TryResult {
  tryStats: TryStats;
  result: Captured | Failure;
  /** The try's unfinished work, if it is stuck on a folder that does not respond. */
  stuck?: Promise<unknown>;
}

interface Try {
  number: number;
  scope: Scope;
  progress: { bytesIn: number; bytesOut: number };
  stdinForTry?: StdinForTry;
  previous?: TryResult;
}

/** Runs one try. If the try fails, its cleanup has a time limit. */
export async function runTry(job: ReadyJob, given: Omit<Try, 'scope' | 'progress'>): Promise<TryResult> {
  const scope = new Scope();
  // `new Scope(job.signal)` would stop listening when the scope closes. This listener stays during the cleanup.
  const stopListening = onAbort(job.signal, () => scope.fail(firstCause(undefined, job.signal)));
  const progress = { bytesIn: 0, bytesOut: 0 };
  const tryStats = (): TryStats => ({ tries: given.number, bytesIn: progress.bytesIn });
  const work = capture(job, { ...given, scope, progress });
  try {
    const result = await limitAfterAbort(work, scope.signal, () => limitCleanUp(job, work, scope));
    return { tryStats: tryStats(), result };
  } catch (error) {
    if (!(error instanceof Stalled)) throw error;
    void scope.close();
    const stall = await stallError(job, job.folder, firstCause(error, scope.signal));
    return { tryStats: tryStats(), result: failure(stall), stuck: work };
  } finally {
    stopListening();
  }
}

/** command -> guards -> encoding -> staged file. A failure at any stage stops the others. */
async function capture(
  job: ReadyJob,
  { number, scope, progress, stdinForTry, previous }: Try,
): Promise<Captured | Failure> {
  const outputFile = new OutputFile(job);
  let captured: Captured | undefined;
  const count = (bytes: Bytes, side: keyof typeof progress): Bytes =>
    tap(bytes, (chunk) => {
      progress[side] += chunk.length;
      job.onEvent?.({ type: 'progress', ...progress });
    });
  try {
    startTimeout(job, scope);
    // Each stuck call occupies one of Node's few threads, so wait for the previous try's calls before making more.
    await previous?.stuck;
    await outputFile.createEarly();
    scope.signal.throwIfAborted();
    emitTryEvent(job, number);
    const warnings: string[] = [];
    const output = await startSource(job, { scope, stdinForTry, warn: (warning) => warnings.push(warning) });
    const guards = await startGuards(job, scope);
    const guarded = guardOutput(count(output, 'bytesIn'), guards);
    const { treatment, bytes } = await job.encoder.choose(guarded);
    const encoded = treatment === 'pack' ? undefined : encode(job, { treatment, bytes }, scope.signal);
    const written = count(encoded?.bytes ?? bytes, 'bytesOut');
    const file = await (encoded ? outputFile.stage(written) : outputFile.spool(written));
    const guardWarnings = guards.flatMap((guard) => guard.warnings?.() ?? []);
    const verifierWarnings = (await encoded?.finishVerifying(file)) ?? [];
    await scope.close();
    captured = new Captured(file, progress.bytesIn === 0, [...warnings, ...guardWarnings, ...verifierWarnings]);
    for (const guard of guards) await guard.checkFile?.(captured);
    // A try that was abandoned may still get here, when its stalled folder responds again.
    scope.signal.throwIfAborted();
    return captured;
  } catch (cause) {
    const error = firstCause(cause, scope.signal);
    scope.fail(error);
    await scope.close();
    await (captured ?? outputFile).discard();
    // The command may have hung because the folder has stalled. Detect that here, so that the message names the folder.
    if (isUrgent(error)) await pingFolder(job.near);
    return failure(error);
  }
}

/** Waits a limited time for a failed try's cleanup. The time that the command takes to stop does not count. */
async function limitCleanUp<T>(job: ReadyJob, work: Promise<T>, scope: Scope): Promise<T> {
  await allTreesStopped();
  const error = firstCause(undefined, scope.signal);
  return isUrgent(error) ? withinLimit(work, STALL_LIMIT) : whileAnswering(work, job.near, job.signal);
}

function isUrgent({ kind }: ArcteeError): boolean {
  return kind === 'timeout' || kind === 'interrupted';
}

export function emitTryEvent(job: ReadyJob, number: number): void {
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
