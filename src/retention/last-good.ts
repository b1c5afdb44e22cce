// Finds the last good export, which is kept whatever the rules say if all later exports are empty or have collapsed. A
// collapse is a drop in size by more than COLLAPSE_FACTOR.
import { mapAhead } from '../common/in-parallel.js';
import type { FoundExport } from '../history/exports.js';
import { sizeOf } from '../storage/target.js';
import { hasContent, type HasContent, type FormatHints } from './emptiness.js';

/** The export that this run wrote or found unchanged. In a dry run, this export is not on disk. */
export interface CurrentExport extends FormatHints {
  path: string;
  /** Whether the command printed nothing. Undefined if this run did not run the command. */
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

/**
 * Returns the newest export that is known to have content, and each newer export that may have content. Both `ranked`
 * and the result are sorted newest first.
 */
export async function findLastWithContent(
  ranked: FoundExport[],
  current?: CurrentExport,
): Promise<Map<FoundExport, HasContent>> {
  const answers = new Map<FoundExport, HasContent>();
  for (const found of ranked) {
    const answer = await answerFor(found, current);
    if (answer !== 'no') answers.set(found, answer);
    if (answer === 'yes') break;
  }
  return answers;
}

/** Returns each export that is more than ten times the size of every later export. `ranked` is newest first. */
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

async function answerFor({ path }: FoundExport, current: CurrentExport | undefined): Promise<HasContent> {
  const size = await sizeOf(path);
  const printedNothing = path === current?.path ? current.isEmpty : undefined;
  if (printedNothing) return 'no';
  const byFile = size === undefined ? undefined : await hasContent(path, size, current ?? {});
  // Output that is not empty may still be an empty gzip stream. Only the file can show that.
  if (printedNothing === false) return byFile === 'no' ? 'no' : 'yes';
  return byFile ?? 'no';
}
