// This folder implements retention: deleting old exports according to the --keep options. policy.ts declares and parses
// those options, decide.ts applies them to a list of exports, and window.ts handles --keep-within. last-good.ts finds
// the exports to keep if newer ones are empty or much smaller, with the help of emptiness.ts.
// This file combines them into a plan, which keeps a file whenever it is not sure, and deletes nothing itself.
// An export, a dry run and `arctee prune` all use the same plan. delete.ts then deletes the files.
import { quote } from '../common/text.js';
import { formatSize } from '../common/units.js';
import { areTied, type FoundExport } from '../history/exports.js';
import { sizeOf } from '../storage/target.js';
import { describeOrderFlaw } from '../template/suggest-order.js';
import type { Template } from '../template/parse.js';
import { decideRetention, keep, PERIODS, rankExports, type Kept } from './decide.js';
import { findCollapses, findLastWithContent, type CurrentExport } from './last-good.js';
import type { Policy } from './policy.js';
import { whyWindowIsUnsafe, medianGapOf } from './window.js';

export interface RetentionPlan {
  kept: Kept;
  /** The paths to delete, oldest first. */
  toDelete: string[];
  /** Why fewer exports are deleted than the rules ask for. */
  refusal?: string;
  /** Warnings that the job's recent exports are empty or much too small. */
  warnings: string[];
}

/** Returns which exports to keep and which to delete. `exports` must be sorted oldest first. */
export async function planRetention(
  template: Template,
  exports: FoundExport[],
  policy: Policy,
  current?: CurrentExport,
): Promise<RetentionPlan> {
  const kept = decideRetention(exports, policy, current?.path);
  const ranked = rankExports(exports, current?.path);
  const refusal =
    describeOrderFlaw(template) ?? (policy.window && whyWindowIsUnsafe(policy.window, medianGapOf(ranked), 'exports'));
  if (refusal !== undefined) {
    const allKept: Kept = new Map(exports.map((found) => [found, ['in doubt']]));
    return { kept: allKept, toDelete: [], refusal: `nothing was deleted: ${refusal}`, warnings: [] };
  }
  const tie = keepTies(template, ranked, policy, kept, current);
  const warnings = [...(await keepContent(ranked, kept, current)), ...(await keepCollapsed(ranked, kept))];
  const toDelete = exports.filter((found) => !kept.has(found)).map(({ path }) => path);
  return { kept, toDelete, refusal: tie, warnings };
}

/**
 * Keeps each export that a rule might have chosen if its time were known more precisely. Returns a message about the
 * first such export, or undefined if there is none.
 */
function keepTies(
  { order }: Template,
  ranked: FoundExport[],
  { counts }: Policy,
  kept: Kept,
  current?: CurrentExport,
): string | undefined {
  const hasFinerRule =
    order.by === 'name' && [...counts.keys()].some((rule) => PERIODS[rule].precision > order.precision);
  let refusal: string | undefined;
  for (const [index, found] of ranked.entries()) {
    const newer = ranked[index - 1];
    if (kept.has(found) || !newer || !kept.has(newer) || newer.sortKey !== found.sortKey) continue;
    const isTied = areTied(found, newer) && newer.path !== current?.path;
    if (!isTied && (found.exact || !hasFinerRule)) continue;
    keep(kept, found, 'in doubt');
    refusal ??= `kept ${quote(found.path)}, as neither its name nor its mtime shows whether it is older than ${quote(newer.path)}`;
  }
  return refusal;
}

/**
 * Keeps the newest export that has content, and each newer export that may have content. Returns a warning if this run
 * wrote the first empty export after one of those.
 */
async function keepContent(ranked: FoundExport[], kept: Kept, current?: CurrentExport): Promise<string[]> {
  const answers = await findLastWithContent(ranked, current);
  for (const [found, answer] of answers) {
    if (!kept.has(found))
      keep(kept, found, answer === 'yes' ? 'the newest with content' : 'possibly the last with content');
  }
  const before = ranked[1];
  if (!current?.isEmpty || !current.isNew || !before || !answers.has(before)) return [];
  const isSure = answers.get(before) === 'yes';
  // A previous export of the same size is probably empty too, and the run that wrote it has already warned.
  if (!isSure && (await sizeOf(before.path)) === (await sizeOf(current.path))) return [];
  const keeping = `${quote(before.path)} is kept as ${isSure ? 'the' : 'possibly the'} newest export with content`;
  return [`the output is empty; ${keeping}. To make that a failure, add --min-size 1`];
}

/** Keeps each export that is far larger than all later ones. Returns a warning for each that nothing else keeps. */
async function keepCollapsed(ranked: FoundExport[], kept: Kept): Promise<string[]> {
  const all = await findCollapses(ranked);
  const collapses = all.filter(({ found }) => !kept.has(found));
  for (const { found } of collapses) keep(kept, found, 'more than ten times the size of every later one');
  return collapses.map(({ found, size, largestLater }) => {
    const sizes = `it is ${formatSize(size)}, and no later export is more than ${formatSize(largestLater)}`;
    return `kept ${quote(found.path)}, as ${sizes}. Check the command. If the change is real, delete that file by hand`;
  });
}
