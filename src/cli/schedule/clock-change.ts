// Finds a scheduled run in the period that is skipped when the clocks go forward.
import { DAY, HOUR, MINUTE } from '../../common/time.js';
import { localTime } from '../../template/zone/local.js';
import type { Timing } from './when.js';

const YEAR = 366 * DAY;

/**
 * Returns the local time, such as `02:30`, of a run that will be skipped in the coming year. A job that runs at least
 * once an hour loses no run.
 */
export function findSkippedRun({ period, hour, minute }: Timing, now: number): string | undefined {
  if (period <= HOUR) return undefined;
  const firstRun = hour * HOUR + minute * MINUTE;
  const step = Math.min(period, DAY);
  const skipped = findSkippedMinutes(now).find((wallTime) => wallTime % step === firstRun);
  return skipped === undefined
    ? undefined
    : new Date(skipped).toISOString().slice('2000-01-01T'.length, -':00.000Z'.length);
}

/** Returns the local times that are skipped in the coming year, one per minute, each encoded as if it were UTC. */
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
