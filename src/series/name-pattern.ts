// A name pattern is the files of one shape. It has the count and total size of all, but lists only the newer files.
import { DAY } from '../common/time.js';
import type { Inferred } from './names/infer.js';
import { cutShape, type Pieces } from './names/pieces.js';
import { existsLocally } from './wall-clock.js';

export interface SeenFile {
  /** The path relative to the folder that is walked. */
  relative: string;
  /** The file's time: see `ms` in `Inferred`. */
  ms: number;
  size: number;
  mtime: number;
}

/** A fall in size raises an alarm for 30 days, so all files of a slightly longer period are kept. */
const RECENT_PERIOD = 32 * DAY;
/**
 * How many files from before that period are kept. Only these show the cadence of a monthly job, or of a job that
 * stopped long ago.
 */
const OLDER_FILES_KEPT = 32;
/**
 * Older files are dropped only when the list is at least this long, because each drop needs a sort. A folder with years
 * of hourly exports would otherwise be sorted for each file.
 */
const MIN_CAPACITY = 128;

export class NamePattern {
  count = 0;
  totalSize = 0;
  /** The time of the oldest file. */
  since = Infinity;
  hasOddFraction = false;
  /** Whether a name has a time that the local clock skips, and so must be in UTC. */
  hasSkippedLocalTime = false;
  #files: SeenFile[] = [];
  #capacity: number;
  #oldestKept = -Infinity;
  #isSorted = true;
  #pieces: Pieces | undefined;

  /** `sample` describes the first file that was seen; any other file would do as well. `root` is the folder walked. */
  constructor(
    readonly sample: Inferred,
    readonly root: string,
    keepsAll: boolean,
  ) {
    this.#capacity = keepsAll ? Infinity : MIN_CAPACITY;
  }

  add(file: SeenFile, { lacksZone, hasOddFraction }: Inferred): void {
    this.count++;
    this.totalSize += file.size;
    this.since = Math.min(this.since, file.ms);
    this.hasOddFraction ||= hasOddFraction;
    this.hasSkippedLocalTime ||= lacksZone && !existsLocally(file.ms);
    if (file.ms < this.#oldestKept) return;
    this.#files.push(file);
    this.#isSorted = false;
    if (this.#files.length >= this.#capacity) this.#dropOlder();
  }

  /** Oldest first. */
  get files(): SeenFile[] {
    if (!this.#isSorted) this.#files.sort((a, b) => a.ms - b.ms);
    this.#isSorted = true;
    return this.#files;
  }

  get newest(): SeenFile {
    return this.files.at(-1) as SeenFile;
  }

  get pieces(): Pieces {
    const { shape, wall, ms } = this.sample;
    return (this.#pieces ??= cutShape(shape, [wall, this.newest.ms + wall - ms]));
  }

  #dropOlder(): void {
    this.#files = keepRelevant(this.files);
    this.#oldestKept = this.#files.length < this.count ? (this.#files[0] as SeenFile).ms : -Infinity;
    this.#capacity = Math.max(MIN_CAPACITY, 2 * this.#files.length);
  }
}

/** Returns the exports that can affect their job's state. `exports` must be sorted oldest first. */
export function keepRelevant<Dated extends { ms: number }>(exports: Dated[]): Dated[] {
  const start = Date.now() - RECENT_PERIOD;
  const older = exports.findLastIndex(({ ms }) => ms < start) + 1;
  return exports.slice(Math.max(0, older - OLDER_FILES_KEPT));
}
