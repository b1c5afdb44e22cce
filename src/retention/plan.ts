// What retention would delete. An export, a dry run and `prune` all ask here.
import { statSync } from 'node:fs';
import { inspect } from '../content/inspect.js';
import { withSource } from '../content/source.js';
import { firstBytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { withoutAgeExtension } from '../formats/age/header.js';
import { splitName } from '../formats/names.js';
import { areTied, type Found } from '../history/exports.js';
import { decideRetention, keep, PERIODS, rankExports, type Kept } from './decide.js';
import { COUNT_RULES, windowOf, type KeepRules } from './policy.js';
import { doubtWindow } from './window.js';
import { describeOrderFlaw } from '../template/mend-order.js';
import type { Template } from '../template/parse.js';
import { readContent } from '../content/read-content.js';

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

/** In any format, an export of nothing is smaller than this. */
const LARGEST_EMPTY = 64 * 1024;

/** The exports come oldest first. */
export async function planRetention(
  template: Template,
  exports: Found[],
  rules: KeepRules,
  current?: Current,
): Promise<RetentionPlan> {
  const kept = decideRetention(exports, rules, current?.path);
  const ranked = rankExports(exports, current?.path);
  const doubt = describeOrderFlaw(template) ?? doubtWindow(windowOf(rules), ranked);
  if (doubt !== undefined) {
    const inDoubt: Kept = new Map(exports.map((found) => [found, ['in doubt']]));
    return { kept: inDoubt, doomed: [], doubt: `nothing was deleted: ${doubt}` };
  }
  const tie = keepTies(template, ranked, rules, kept, current);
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
  rules: KeepRules,
  kept: Kept,
  current?: Current,
): string | undefined {
  const hasFinerRule = COUNT_RULES.some(
    (rule) => rules[rule] && order.by === 'name' && PERIODS[rule].precision > order.precision,
  );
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

async function findNewestWithContent(ranked: Found[], current?: Current): Promise<Found | undefined> {
  const emptySize = current?.isEmpty ? sizeOf(current.path) : 0;
  for (const found of ranked) {
    if (found.path !== current?.path) {
      if (await hasContent(found.path, emptySize)) return found;
    } else if (!current.isEmpty) return found;
  }
  return undefined;
}

/** `emptySize` is the size that an empty export is known to have. That tells even where a filter has encrypted them. */
async function hasContent(path: string, emptySize: number): Promise<boolean> {
  const size = sizeOf(path);
  if (size === 0 || size > LARGEST_EMPTY) return size > 0;
  try {
    return await withSource(path, undefined, async (source) => {
      const inspected = await inspect(source);
      if (inspected.isEncrypted) return emptySize === 0 || Math.abs(size - emptySize) > sizeJitter(path);
      if (!inspected.archive && !inspected.compressor) return size !== emptySize;
      const head = await firstBytes(readContent(inspected), 1);
      return head.length > 0;
    });
  } catch (error) {
    // Only a file that is known to be damaged is passed over.
    return !(error instanceof ArcteeError && error.kind === 'damaged') && size !== emptySize;
  }
}

/** An archive records a name and a time, which do not always compress to the same size. */
function sizeJitter(path: string): number {
  return splitName(withoutAgeExtension(path)).container ? 16 : 0;
}

function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}
