// Lengths of time, in milliseconds.
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
/** Always 24 hours. A local day on which the clocks change is an hour longer or shorter. */
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

/** Pads a number with a leading zero, as in a time or a date. */
export function twoDigits(value: number): string {
  return String(value).padStart(2, '0');
}
