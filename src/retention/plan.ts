// What retention would delete. An export, a dry run and `prune` all ask here.
import { quote } from '../common/text.js';
import { formatSize } from '../common/units.js';
import { areTied, type FoundExport } from '../history/exports.js';
import { sizeOf } from '../storage/target.js';
import { describeOrderFlaw } from '../template/suggest-order.js';
import type { Template } from '../template/parse.js';
import { decideRetention, keep, PERIODS, rankExports, type Kept } from './decide.js';
import { findCollapses, findLastWithContent, type Current } from './last-good.js';
import type { Policy } from './policy.js';
import { whyWindowIsUnsafe, usualGapOf } from './window.js';

export interface RetentionPlan {
  kept: Kept;
  /** The paths to delete, oldest first. */
  toDelete: string[];
  /** Why less is deleted than the rules say. */
  refusal?: string;
  /** Signs that the job exports nothing of worth. */
  warnings: string[];
}

/** The exports come oldest first. */
export async function planRetention(
  template: Template,
  exports: FoundExport[],
  policy: Policy,
  current?: Current,
): Promise<RetentionPlan> {
  const kept = decideRetention(exports, policy, current?.path);
  const ranked = rankExports(exports, current?.path);
  const refusal =
    describeOrderFlaw(template) ?? (policy.window && whyWindowIsUnsafe(policy.window, usualGapOf(ranked), 'exports'));
  if (refusal !== undefined) {
    const allKept: Kept = new Map(exports.map((found) => [found, ['in doubt']]));
    return { kept: allKept, toDelete: [], refusal: `nothing was deleted: ${refusal}`, warnings: [] };
  }
  const tie = keepTies(template, ranked, policy, kept, current);
  const warnings = [...(await keepContent(ranked, kept, current)), ...(await keepCollapsed(ranked, kept))];
  const toDelete = exports.filter((found) => !kept.has(found)).map(({ path }) => path);
  return { kept, toDelete, refusal: tie, warnings };
}

/** Keeps each export that a rule might have chosen, were more known of its time. Returns the doubt, if there is one. */
function keepTies(
  { order }: Template,
  ranked: FoundExport[],
  { counts }: Policy,
  kept: Kept,
  current?: Current,
): string | undefined {
  const hasFinerRule =
    order.by === 'name' && [...counts.keys()].some((rule) => PERIODS[rule].precision > order.precision);
  let refusal: string | undefined;
  for (const [index, found] of ranked.entries()) {
    const newer = ranked[index - 1];
    if (kept.has(found) || !newer || !kept.has(newer) || newer.slot !== found.slot) continue;
    const isTied = areTied(found, newer) && newer.path !== current?.path;
    if (!isTied && (found.exact || !hasFinerRule)) continue;
    keep(kept, found, 'in doubt');
    refusal ??= `kept ${quote(found.path)}, as neither its name nor its mtime shows whether it is older than ${quote(newer.path)}`;
  }
  return refusal;
}

/** Returns the warning, on the first night without content. */
async function keepContent(ranked: FoundExport[], kept: Kept, current?: Current): Promise<string[]> {
  const answers = await findLastWithContent(ranked, current);
  for (const [found, answer] of answers) {
    if (!kept.has(found))
      keep(kept, found, answer === 'yes' ? 'the newest with content' : 'possibly the last with content');
  }
  const before = ranked[1];
  if (!current?.isEmpty || !current.isNew || !before || !answers.has(before)) return [];
  const isSure = answers.get(before) === 'yes';
  // One of the same size is likely empty as well, and its run has warned.
  if (!isSure && (await sizeOf(before.path)) === (await sizeOf(current.path))) return [];
  const keeping = `${quote(before.path)} is kept as ${isSure ? 'the' : 'possibly the'} newest export with content`;
  return [`the output is empty; ${keeping}. To make that a failure, add --min-size 1`];
}

/** Returns a warning for each export that nothing else keeps. */
async function keepCollapsed(ranked: FoundExport[], kept: Kept): Promise<string[]> {
  const all = await findCollapses(ranked);
  const collapses = all.filter(({ found }) => !kept.has(found));
  for (const { found } of collapses) keep(kept, found, 'more than ten times the size of every later one');
  return collapses.map(({ found, size, largestLater }) => {
    const sizes = `it is ${formatSize(size)}, and no later export is more than ${formatSize(largestLater)}`;
    return `kept ${quote(found.path)}, as ${sizes}. Check the command. If the change is real, delete that file by hand`;
  });
}
