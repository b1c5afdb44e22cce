// Finds a run that falls into the time which the clocks skip when they go forward.
import { DAY, HOUR, MINUTE } from '../../common/time.js';
import { localTime } from '../../template/zone/local.js';
import type { Timing } from './when.js';

const YEAR = 366 * DAY;

/** The local time of such a run in the coming year, such as `02:30`. A job that runs every hour loses no run. */
export function findSkippedRun({ period, hour, minute }: Timing, now: number): string | undefined {
  if (period <= HOUR) return undefined;
  const firstRun = hour * HOUR + minute * MINUTE;
  const step = Math.min(period, DAY);
  const skipped = findSkippedMinutes(now).find((wallTime) => wallTime % step === firstRun);
  return skipped === undefined
    ? undefined
    : new Date(skipped).toISOString().slice('2000-01-01T'.length, -':00.000Z'.length);
}

/** Each is what the clock would have shown, as if that were UTC. */
function findSkippedMinutes(now: number): number[] {
  const skipped: number[] = [];
  const today = now - (now % DAY);
  for (let day = today; day <= today + YEAR; day += DAY) {
    const before = offsetAt(day);
    if (offsetAt(day + DAY) <= before) continue;
    let change = day;
    while (offsetAt(change) <= before) change += MINUTE;
    for (let wallTime = change + before; wallTime < change + offsetAt(change); wallTime += MINUTE)
      skipped.push(wallTime);
  }
  return skipped;
}

function offsetAt(ms: number): number {
  return localTime(ms).offset * MINUTE;
}
