// This folder implements `compact --keep-within`, which deletes old bundles with the safeguards that retention has for
// files. candidates.ts lists the bundles, this file decides and deletes, and last-good.ts protects the last good
// export.
import { relative } from 'node:path';
import { BundleFinder, isBundled, type AnyExport } from '../../bundles/find.js';
import { findFullHistory } from '../../bundles/history.js';
import { ArcteeError, firstCause, systemError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { DAY } from '../../common/time.js';
import { plannedExport } from '../../history/exports.js';
import { rankExports } from '../../retention/decide.js';
import type { Window } from '../../retention/policy.js';
import { whyWindowIsUnsafe, medianGapOf, windowStart } from '../../retention/window.js';
import { deleteExport } from '../../storage/delete.js';
import { entryAt } from '../../storage/target.js';
import { expandTemplate } from '../../template/expand.js';
import type { Template } from '../../template/parse.js';
import type { CompactedMonth } from '../options.js';
import type { Run } from '../run.js';
import { listCandidates, type Candidate } from './candidates.js';
import { findLastGood } from './last-good.js';

/** See `Compaction`. */
export interface Expiry {
  deleted: string[];
  warnings: string[];
  errors: ArcteeError[];
}

/** A job has about one bundle a month, however often it exports. */
const GAP_BETWEEN_BUNDLES = 30 * DAY;

/** Deletes the bundles that are older than the window. `months` are the months that this run has just compacted. */
export async function expireBundles(run: Run, window: Window, months: CompactedMonth[]): Promise<Expiry> {
  const { template, dryRun, signal } = run;
  const expiry: Expiry = { deleted: [], warnings: [], errors: [] };
  const finder = new BundleFinder(signal);
  const { exports } = await findFullHistory(template, finder);
  const ranked = rankExports(exports);
  const refusal = whyWindowIsUnsafe(window, Math.max(GAP_BETWEEN_BUNDLES, medianGapOf(ranked) ?? 0), 'bundles');
  if (refusal !== undefined)
    return { ...expiry, errors: [new ArcteeError('refused', `no bundle was deleted: ${refusal}`)] };
  const [newest] = ranked;
  if (!newest) return expiry;

  const start = oldestTimeToKeep(template, newest, window);
  const candidates = await listCandidates(run, months, finder);
  const tooOld = candidates.filter((bundle) => bundle.exports.every(({ named }) => named < start));
  const toDelete: Candidate[] = [];
  for (const bundle of tooOld) {
    const reason = await reasonToKeep(bundle, months, finder).catch((error: unknown) => {
      signal?.throwIfAborted();
      expiry.errors.push(firstCause(error));
      return 'it cannot be checked';
    });
    if (reason === undefined) toDelete.push(bundle);
    else expiry.warnings.push(`kept ${quote(bundle.path)}, as ${reason}`);
  }

  const lastGood = await findLastGood(ranked, new Set(toDelete.flatMap(pathsIn)), finder);
  for (const bundle of toDelete) {
    signal?.throwIfAborted();
    const [reason] = pathsIn(bundle).flatMap((path) => lastGood.get(path) ?? []);
    if (reason === undefined) await deleteBundle(bundle, dryRun, expiry);
    else expiry.warnings.push(`kept ${quote(bundle.path)}, as ${reason}`);
  }
  return expiry;
}

async function deleteBundle({ path }: Candidate, dryRun: boolean, expiry: Expiry): Promise<void> {
  try {
    if (!dryRun) await deleteExport(path);
    expiry.deleted.push(path);
  } catch (error) {
    expiry.errors.push(systemError(`delete ${quote(path)}`, error));
  }
}

/**
 * Returns the start of the window, rounded down to the precision of the template's names. A name such as `2025-01`
 * stands for a period, and an export is too old only if that entire period is too old.
 */
function oldestTimeToKeep(template: Template, newest: AnyExport, window: Window): number {
  const start = windowStart({ ms: newest.named, offset: newest.offset }, window);
  if (start <= 0) return start;
  const path = expandTemplate(template, start);
  return plannedExport(template, path, relative(template.folder, path), start).named;
}

/**
 * Returns the reason to keep a bundle that is too old, or undefined if there is none. Throws if the bundle is damaged,
 * because its content is then unknown.
 */
async function reasonToKeep(
  { path, month, exports }: Candidate,
  months: CompactedMonth[],
  finder: BundleFinder,
): Promise<string | undefined> {
  if (months.some((one) => one.month === month && one.errors.length > 0)) return 'compacting its month has failed';
  const first = exports[0] as AnyExport;
  if (!isBundled(first)) return undefined;
  if (first.listedCount > exports.length) return "it also holds another template's exports";
  if ((await entryAt(path))?.isSymbolicLink()) return 'it is a symlink';
  await finder.check(first.bundle);
  return undefined;
}

function pathsIn({ exports }: Candidate): string[] {
  return exports.map(({ path }) => path);
}
