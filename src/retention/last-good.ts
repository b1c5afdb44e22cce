// Keeps the last good export when those after it are empty or have collapsed, whatever the rules say.
import { mapAhead } from '../common/in-parallel.js';
import type { FoundExport } from '../history/exports.js';
import { sizeOf } from '../storage/target.js';
import { hasContent, type Answer, type FormatHints } from './emptiness.js';

/** The export that this run wrote or found unchanged. A dry run's is not on disk. */
export interface Current extends FormatHints {
  path: string;
  /** Whether the command printed nothing. Undefined if this run has not run it. */
  isEmpty?: boolean;
  isNew: boolean;
}

export interface Collapse {
  found: FoundExport;
  size: number;
  /** The size of the largest export after it. */
  largestLater: number;
}

export const COLLAPSE_FACTOR = 10;

/** The newest export that is known to have content, and each newer one that may have. All come newest first. */
export async function findLastWithContent(ranked: FoundExport[], current?: Current): Promise<Map<FoundExport, Answer>> {
  const answers = new Map<FoundExport, Answer>();
  for (const found of ranked) {
    const answer = await answerFor(found, current);
    if (answer !== 'no') answers.set(found, answer);
    if (answer === 'yes') break;
  }
  return answers;
}

/** Each export that is more than ten times the size of every one after it. They come newest first. */
export async function findCollapses(ranked: FoundExport[]): Promise<Collapse[]> {
  const collapses: Collapse[] = [];
  let largestLater: number | undefined;
  const withSize = async (found: FoundExport): Promise<{ found: FoundExport; size?: number }> => ({
    found,
    size: await sizeOf(found.path),
  });
  for await (const { found, size } of mapAhead(ranked, withSize)) {
    if (size === undefined) continue;
    if (largestLater !== undefined && size > COLLAPSE_FACTOR * largestLater)
      collapses.push({ found, size, largestLater });
    largestLater = Math.max(size, largestLater ?? 0);
  }
  return collapses;
}

async function answerFor({ path }: FoundExport, current: Current | undefined): Promise<Answer> {
  const size = await sizeOf(path);
  const printedNothing = path === current?.path ? current.isEmpty : undefined;
  if (printedNothing) return 'no';
  const byFile = size === undefined ? undefined : await hasContent(path, size, current ?? {});
  // A command that prints something may still have printed an empty gzip, which only the file shows.
  if (printedNothing === false) return byFile === 'no' ? 'no' : 'yes';
  return byFile ?? 'no';
}
