// Numbered rotation, as logrotate does it: `db.sql.gz` is the newest file, and `db.sql.gz.1` the one before it.
import { lstatSync } from 'node:fs';
import { groupBy } from '../common/lists.js';
import { inFolder } from '../common/paths.js';
import { rawPath } from '../common/raw-bytes.js';
import { withoutFormatEnding } from '../formats/names.js';
import type { SeenFile } from './name-pattern.js';
import { withLooseTime, type Inferred } from './names/infer.js';
import { findStamps } from './names/stamps.js';
import { hasSideEnding } from './side-files.js';

/** A path such as `db.sql.1.gz`, in its parts `db.sql`, 1 and `.gz`. */
export interface NumberedPath {
  relative: string;
  prefix: string;
  number: number;
  suffix: string;
}

export interface Rotation {
  files: SeenFile[];
  /** The shape that the files have in common. */
  sample: Inferred;
}

/** A number with leading zeros is a day, or a part of a split archive. */
const NUMBER_AND_SUFFIX = /\.(0|[1-9]\d{0,2})((?:\.[a-z][a-z\d]*|\.7z)*)$/i;
/** The number given to the newest file, which has no number in its name. */
const CURRENT = -1;
/**
 * The number of files needed if none is numbered 0 or 1. Two unrelated files such as `host.7` and `host.8` have their
 * mtimes in the right order half the time.
 */
const MIN_FILES_FROM_ANY_NUMBER = 3;

/** Splits a numbered path into its parts. Returns undefined if the path cannot be a rotated export. */
export function parseNumbered(relative: string): NumberedPath | undefined {
  const match = NUMBER_AND_SUFFIX.exec(relative);
  if (!match || findStamps(relative).length > 0) return undefined;
  const [, number = '', suffix = ''] = match;
  const prefix = relative.slice(0, match.index);
  // The current log is always smaller than the rotated logs, and would look as if it had shrunk.
  if (hasSideEnding(prefix + suffix)) return undefined;
  return { relative, prefix, number: Number(number), suffix };
}

/** Groups the numbered paths below `root` into rotations. `others` are the paths that belong to no rotation. */
export function findRotations(
  root: string,
  paths: NumberedPath[],
  isExcluded: (relative: string) => boolean,
): { rotations: Rotation[]; others: NumberedPath[] } {
  const rotations: Rotation[] = [];
  const others: NumberedPath[] = [];
  // With logrotate's `delaycompress`, only the older files are compressed.
  const groups = groupBy(paths, ({ prefix, suffix }) => `${prefix}\0${withoutFormatEnding(suffix)}`);
  for (const group of groups.values()) {
    const current = currentPathsOf(group).filter(({ relative }) => !isExcluded(relative));
    const rotation = readRotation(root, [...current, ...group]);
    if (rotation) rotations.push(rotation);
    else for (const path of group) others.push(path);
  }
  return { rotations, others };
}

/** Returns the paths that the newest file may have. */
function currentPathsOf(group: NumberedPath[]): NumberedPath[] {
  const { prefix } = group[0] as NumberedPath;
  const suffixes = new Set(group.flatMap(({ suffix }) => [suffix, withoutFormatEnding(suffix)]));
  return [...suffixes].map((suffix) => ({ relative: prefix + suffix, prefix, number: CURRENT, suffix }));
}

function readRotation(root: string, paths: NumberedPath[]): Rotation | undefined {
  const existing = paths.flatMap((path) => {
    const stats = lstatSync(rawPath(inFolder(root, path.relative)), { throwIfNoEntry: false });
    return stats?.isFile() ? [{ ...path, size: stats.size, mtime: stats.mtimeMs }] : [];
  });
  existing.sort((a, b) => a.number - b.number || b.mtime - a.mtime);
  const [newest, ...older] = existing;
  if (!newest || older.length === 0) return undefined;
  const growOlder = older.every(({ mtime }, index) => mtime < (older[index - 1] ?? newest).mtime);
  const isEnough =
    existing.length >= MIN_FILES_FROM_ANY_NUMBER || existing.some(({ number }) => number === 0 || number === 1);
  if (!growOlder || !isEnough) return undefined;

  const { prefix, suffix, mtime } = newest;
  const sharedSuffix = older.every((one) => one.suffix === suffix) ? suffix : '';
  const placeOfNumber = { start: prefix.length, end: prefix.length };
  return {
    files: existing.map((one) => ({ relative: one.relative, ms: one.mtime, size: one.size, mtime: one.mtime })),
    sample: withLooseTime(prefix + sharedSuffix, [placeOfNumber], mtime),
  };
}
