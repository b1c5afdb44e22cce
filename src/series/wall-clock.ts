// Times in names that tell no zone, read as local ones.
import { DAY, MINUTE } from '../common/time.js';
import { localTime } from '../template/zone/local.js';

/** No time zone puts a name's time further ahead of the clock than this. */
export const LARGEST_ZONE_OFFSET = DAY;

/** By the number of a day: the offsets from UTC just before and just after it. */
let offsetsByDay = new Map<number, [number, number]>();
let zoneOfOffsets: string | undefined;

/** False for a time on the wall clock that is skipped when the clocks go forward. */
export function existsLocally(wall: number): boolean {
  const [before, after] = offsetsAround(wall);
  return before === after || instantsOf(wall).length > 0;
}

/** The instants at which the local clock shows that time. In the hour that repeats there are two. */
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

/** To call before each search, as a program that uses the library may change its zone. */
export function checkZone(): void {
  if (zoneOfOffsets !== process.env.TZ) offsetsByDay = new Map();
  zoneOfOffsets = process.env.TZ;
}
