// This folder implements `arctee compact`, which replaces the exports of each past month with one bundle (see
// src/bundles). This file takes the lock and goes through the months. run.ts collects what the run needs to know, and
// due-months.ts picks the months that are due. month-job.ts then takes each month through four steps: examine.ts checks
// the exports, pack.ts makes the tar, publish.ts writes the bundle, and read-back.ts verifies the bundle on disk. Only
// then are the sources, the export files that went into the bundle, deleted. Finally, expiry/ deletes old bundles for
// --keep-within.
import { BUNDLE_FOLDER } from '../bundles/names.js';
import { firstCause, usageError, type ArcteeError } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import { checkTuning } from '../formats/encoder.js';
import { requireEngine } from '../formats/engine.js';
import { ZSTD_FORMAT } from '../formats/table.js';
import { lockTemplate } from '../history/lock.js';
import { checkPathType, readOptions } from '../options/check.js';
import { requireFolder } from '../reading/locate.js';
import { readPolicy, type Window } from '../retention/policy.js';
import { findUnclearUnit } from '../retention/window.js';
import { sweep } from '../storage/hidden.js';
import { PRECISION } from '../template/order.js';
import { parseExactTemplate, type Template } from '../template/parse.js';
import type { Zone } from '../template/strftime.js';
import { expireBundles, type Expiry } from './expiry/expire.js';
import { MonthJob } from './month-job.js';
import { dueMonths } from './due-months.js';
import { COMPACT_OPTIONS, type CheckedCompactOptions, type CompactedMonth, type CompactOptions } from './options.js';
import { prepareRun, type Run } from './run.js';

export interface Compaction {
  /** True if `errors` is empty. */
  ok: boolean;
  /** The result for each month that was due, oldest first. */
  months: CompactedMonth[];
  /** The bundles that `keepWithin` has deleted, oldest first. In a dry run, the bundles that it would delete. */
  deleted: string[];
  /** One message for each bundle that is older than `keepWithin` but was kept, with the reason. */
  warnings: string[];
  /** The errors of all the months and of `keepWithin`, and one error for each bundle that cannot be listed. */
  errors: ArcteeError[];
}

/**
 * Replaces the exports of each past month with one bundle. `source` is the job's template. A bad export or bundle is
 * reported in `errors`, and the work continues. Rejects if the run is aborted or cannot start, for example because
 * another run holds the lock.
 */
export async function compactExports(source: string, given: CompactOptions = {}): Promise<Compaction> {
  const { options, template, zone, window } = readRequest(source, given);
  const { lockWait, dryRun, signal } = options;
  let unlock: (() => Promise<void>) | undefined;
  try {
    await requireFolder(template);
    if (!dryRun) unlock = await lockTemplate(template, lockWait, signal);
    const run = await prepareRun(template, options);
    if (!dryRun) {
      await sweep(run.place.base);
      await sweep(inFolder(run.place.base, BUNDLE_FOLDER));
    }
    const months = await compactMonths(run, zone);
    return sumUp(run, months, window && (await expireBundles(run, window, months)));
  } catch (error) {
    throw firstCause(error, signal);
  } finally {
    await unlock?.();
  }
}

/** @internal For --schedule: throws any error that would prevent a run from starting, and changes nothing. */
export async function checkCompaction(
  source: string,
  given: CompactOptions,
): Promise<{ template: Template; warnings: string[] }> {
  const { template, window } = readRequest(source, given);
  await requireFolder(template);
  await requireEngine(ZSTD_FORMAT, { toWrite: true });
  const unclear = findUnclearUnit(window?.spelled ?? '');
  return { template, warnings: unclear ? [`--keep-within ${unclear.reading}: ${unclear.choice}`] : [] };
}

interface Request {
  options: CheckedCompactOptions;
  template: Template;
  zone: Zone;
  window?: Window;
}

function readRequest(source: string, given: CompactOptions): Request {
  checkPathType(source);
  const options = readOptions(given, COMPACT_OPTIONS);
  checkTuning({ compressor: ZSTD_FORMAT }, { level: options.level });
  const template = parseExactTemplate(source);
  const zone = requireMonths(template);
  const window = readPolicy({ keepWithin: options.keepWithin }, template)?.window;
  return { options, template, zone, window };
}

async function compactMonths(run: Run, zone: Zone): Promise<CompactedMonth[]> {
  const months: CompactedMonth[] = [];
  for (const month of dueMonths(run.files, zone, Date.now() - run.olderThan)) {
    const job = new MonthJob(run, month);
    const hasUnreadableBundle = run.unreadable.some(({ bundle }) => bundle.month === month.name);
    const isAllNewest = month.files.every(({ path }) => run.newest.has(path));
    if (hasUnreadableBundle || isAllNewest || !job.hasEnough()) continue;
    const failure = await job.compact().then(
      () => undefined,
      (error: unknown) => firstCause(error, run.signal),
    );
    if (failure && !run.signal?.aborted) job.result.errors.push(failure);
    months.push(job.result);
    run.onMonth?.(job.result);
    run.signal?.throwIfAborted();
  }
  return months;
}

function sumUp({ unreadable }: Run, months: CompactedMonth[], expiry?: Expiry): Compaction {
  const errors = [
    ...months.flatMap((month) => month.errors),
    ...unreadable.map(({ error }) => error),
    ...(expiry?.errors ?? []),
  ];
  return { ok: errors.length === 0, months, deleted: expiry?.deleted ?? [], warnings: expiry?.warnings ?? [], errors };
}

/**
 * Returns the time zone of the template's names. Throws unless the names contain the year and the month, because the
 * date of a bundled export is known only from its name.
 */
function requireMonths({ source, order }: Template): Zone {
  if (order.by === 'name' && order.precision >= PRECISION.month) return order.zone;
  const flaw = 'flaw' in order ? `: ${order.flaw}` : '';
  throw usageError(
    `the names of ${quote(source)} do not contain their year and month${flaw}`,
    "Give a job's template in quotes, such as '/exports/db-<utcnow>.json.zst'.",
  );
}
