// Reads the times in names that have no time zone as local times. A wall-clock time (`wall`) is what a clock shows, in
// milliseconds since 1970 as if that clock were in UTC.
import { DAY, MINUTE } from '../common/time.js';
import { localTime } from '../template/zone/local.js';

/** A name from another time zone may seem to be in the future, but never by more than this. */
export const LARGEST_ZONE_OFFSET = DAY;

/** For each day since 1970: the offsets from UTC just before and just after that day. */
let offsetsByDay = new Map<number, [number, number]>();
let zoneOfOffsets: string | undefined;

/** Returns false for a wall-clock time that is skipped when the clocks go forward. */
export function existsLocally(wall: number): boolean {
  const [before, after] = offsetsAround(wall);
  return before === after || instantsOf(wall).length > 0;
}

/** Returns the instants at which the local clock shows that time. In the hour that repeats, there are two. */
export function instantsOf(wall: number): number[] {
  const [before, after] = offsetsAround(wall);
  if (before === after) return [wall - before * MINUTE];
  const possible = [before, after].filter((offset) => localTime(wall - offset * MINUTE).offset === offset);
  return possible.map((offset) => wall - offset * MINUTE);
}

function offsetsAround(wall: number): [number, number] {
  const day = Math.floor(wall / DAY);
  let offsets = offsetsByDay.get(day);
  if (!offsets) {
    offsets = [localTime((day - 1) * DAY).offset, localTime((day + 2) * DAY).offset];
    offsetsByDay.set(day, offsets);
  }
  return offsets;
}

/**
 * Clears the cached offsets if TZ has changed. Call it before each search: a library user may change TZ at any time.
 */
export function checkZone(): void {
  if (zoneOfOffsets !== process.env.TZ) offsetsByDay = new Map();
  zoneOfOffsets = process.env.TZ;
}
