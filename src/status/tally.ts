// What is known of the files of one shape, in bounded memory: a count, a total, and the newest few.
import { statSync } from 'node:fs';
import { inFolder } from '../common/paths.js';
import { spellShape, type Inferred } from './infer.js';
import { PRECISION } from '../template/order.js';
import { UNKNOWN_ZONE } from './stamps.js';
import { DAY } from '../template/strftime.js';
import { localTime } from '../template/zone/local.js';

export interface TalliedFile {
  /** Its path within the folder that is walked. */
  relative: string;
  ms: number;
}

/** More than any rule or trend looks at, with room for some whose order only the template can settle. */
const RECENT = 8;
const HOUR = 3600e3;
const PERIOD_LENGTHS: Record<number, number> = {
  [PRECISION.day]: DAY,
  [PRECISION.hour]: HOUR,
  [PRECISION.minute]: 60e3,
  [PRECISION.second]: 1000,
};

export class Tally {
  count = 0;
  totalSize = 0;
  /** The first of its files, which is as good as any to tell what they look like. */
  readonly sample: Inferred;
  readonly #lacksZone: boolean;
  /** A name in any zone that is later than this is in the future. */
  readonly #horizon = Date.now() + DAY;
  #recent: TalliedFile[] = [];
  #room = 2 * RECENT;
  #oldestKept = -Infinity;
  #hasSkippedLocalTime = false;

  constructor(sample: Inferred) {
    this.sample = sample;
    this.#lacksZone = sample.shape.includes(UNKNOWN_ZONE);
  }

  add(relative: string, ms: number, size: number): void {
    this.count++;
    this.totalSize += size;
    if (this.#lacksZone && !existsLocally(ms)) this.#hasSkippedLocalTime = true;
    if (ms < this.#oldestKept || ms > this.#horizon) return;
    this.#recent.push({ relative, ms });
    if (this.#recent.length >= this.#room) this.#dropOlder();
  }

  /** Oldest first. */
  recent(): TalliedFile[] {
    this.#dropOlder();
    return this.#recent;
  }

  /** Relative to `root`, the folder that is walked. */
  template(root: string): string {
    const isUtc = this.#lacksZone && (this.#hasSkippedLocalTime || this.#mtimeFitsUtc(root));
    return spellShape(this.sample.shape, isUtc ? 'utcnow' : 'now');
  }

  /** Names that tell the same time, as a date and a UUID do, are kept together. */
  #dropOlder(): void {
    this.#recent.sort((a, b) => a.ms - b.ms);
    this.#oldestKept = this.#recent.at(-RECENT)?.ms ?? -Infinity;
    this.#recent = this.#recent.filter(({ ms }) => ms >= this.#oldestKept);
    this.#room = 2 * this.#recent.length;
  }

  /** Scripts mostly name their files by the local time. The newest file's mtime may show that this one does not. */
  #mtimeFitsUtc(root: string): boolean {
    const newest = this.recent().at(-1);
    const period = PERIOD_LENGTHS[this.sample.precision];
    const mtime = newest && statSync(inFolder(root, newest.relative), { throwIfNoEntry: false })?.mtimeMs;
    if (!newest || mtime === undefined || period === undefined) return false;
    const missBy = (start: number): number => Math.max(0, start - mtime, mtime - start - period);
    const asUtc = missBy(newest.ms);
    const asLocal = missBy(newest.ms - localTime(mtime).offset * 60e3);
    return asUtc < asLocal && asUtc < HOUR / 2;
  }
}

/** By the number of a day: the offsets from UTC just before and just after it. */
const offsetsByDay = new Map<number, [number, number]>();

/** False for a time on the wall clock that is skipped when the clocks go forward. */
function existsLocally(wall: number): boolean {
  const day = Math.floor(wall / DAY);
  let offsets = offsetsByDay.get(day);
  if (!offsets) {
    offsets = [localTime((day - 1) * DAY).offset, localTime((day + 2) * DAY).offset];
    offsetsByDay.set(day, offsets);
  }
  return offsets[0] === offsets[1] || offsets.some((offset) => localTime(wall - offset * 60e3).offset === offset);
}
