// What retention would delete. An export, a dry run and `prune` all ask here.
import { quote } from '../common/text.js';
import { areTied, type Found } from '../history/exports.js';
import { describeOrderFlaw } from '../template/mend-order.js';
import type { Template } from '../template/parse.js';
import { decideRetention, keep, PERIODS, rankExports, type Kept } from './decide.js';
import { hasContent, sizeOf } from './emptiness.js';
import type { Policy } from './policy.js';
import { doubtWindow } from './window.js';

/** The export that this run wrote or found unchanged. */
export interface Current {
  path: string;
  /** Whether the command printed nothing. */
  isEmpty: boolean;
}

export interface RetentionPlan {
  kept: Kept;
  /** The paths to delete, oldest first. */
  doomed: string[];
  /** Why less is deleted than the rules say. */
  doubt?: string;
  /** The export before the current one, if that has content and the current one has none. */
  lastWithContent?: string;
}

/** The exports come oldest first. */
export async function planRetention(
  template: Template,
  exports: Found[],
  policy: Policy,
  current?: Current,
): Promise<RetentionPlan> {
  const kept = decideRetention(exports, policy, current?.path);
  const ranked = rankExports(exports, current?.path);
  const doubt = describeOrderFlaw(template) ?? (policy.window && doubtWindow(policy.window, ranked));
  if (doubt !== undefined) {
    const inDoubt: Kept = new Map(exports.map((found) => [found, ['in doubt']]));
    return { kept: inDoubt, doomed: [], doubt: `nothing was deleted: ${doubt}` };
  }
  const tie = keepTies(template, ranked, policy, kept, current);
  const withContent = await findNewestWithContent(ranked, current);
  if (withContent && !kept.has(withContent)) keep(kept, withContent, 'the newest with content');
  const doomed = exports.filter((found) => !kept.has(found)).map(({ path }) => path);
  const isFirstEmpty = current?.isEmpty === true && withContent === ranked[1];
  return { kept, doomed, doubt: tie, lastWithContent: isFirstEmpty ? withContent?.path : undefined };
}

/** Keeps each export that a rule might have chosen, were more known of its time. Returns the doubt, if there is one. */
function keepTies(
  { order }: Template,
  ranked: Found[],
  { counts }: Policy,
  kept: Kept,
  current?: Current,
): string | undefined {
  const hasFinerRule =
    order.by === 'name' && [...counts.keys()].some((rule) => PERIODS[rule].precision > order.precision);
  let doubt: string | undefined;
  for (const [index, found] of ranked.entries()) {
    const newer = ranked[index - 1];
    if (kept.has(found) || !newer || !kept.has(newer) || newer.slot !== found.slot) continue;
    const isTied = areTied(found, newer) && newer.path !== current?.path;
    if (!isTied && (found.exact || !hasFinerRule)) continue;
    keep(kept, found, 'in doubt');
    doubt ??= `kept ${quote(found.path)}, as neither its name nor its mtime tells its time from that of ${quote(newer.path)}`;
  }
  return doubt;
}

/** An export of which that cannot be told counts as one with content. */
async function findNewestWithContent(ranked: Found[], current?: Current): Promise<Found | undefined> {
  const emptySize = current?.isEmpty ? sizeOf(current.path) : undefined;
  for (const found of ranked) {
    const isEmpty = found.path === current?.path ? current.isEmpty : (await hasContent(found.path, emptySize)) === 'no';
    if (!isEmpty) return found;
  }
  return undefined;
}
