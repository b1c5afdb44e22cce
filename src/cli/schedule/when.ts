// Converts the WHEN of --schedule to the syntax of cron and of systemd.
import { createHash } from 'node:crypto';
import { DAY, HOUR, MINUTE, twoDigits, WEEK } from '../../common/time.js';
import { parseInterval } from './options.js';

export interface Timing {
  /** The time from one run to the next, in milliseconds. */
  period: number;
  /** The hour and minute of the day's first run. */
  hour: number;
  minute: number;
}

/** The longest month. */
const MONTH = 31 * DAY;
const NAMED_PERIODS: Record<string, number> = { hourly: HOUR, daily: DAY, weekly: WEEK, monthly: MONTH };

/** Parses a valid WHEN. `defaultTime` is the time of day to use if WHEN does not give one. */
export function timingOf(when: string, defaultTime: Omit<Timing, 'period'>): Timing {
  const period = NAMED_PERIODS[when] ?? parseInterval(when);
  if (period === undefined) {
    const [hour = 0, minute = 0] = when.split(':').map(Number);
    return { period: DAY, hour, minute };
  }
  if (period >= DAY) return { period, ...defaultTime };
  const first = (defaultTime.hour * HOUR + defaultTime.minute * MINUTE) % period;
  return { period, hour: Math.floor(first / HOUR), minute: (first % HOUR) / MINUTE };
}

export function cronFields({ period, hour, minute }: Timing): string {
  if (period === MINUTE) return '* * * * *';
  if (period < HOUR) return `${minute}-59/${period / MINUTE} * * * *`;
  if (period === HOUR) return `${minute} * * * *`;
  if (period < DAY) return `${minute} ${hour}-23/${period / HOUR} * * *`;
  if (period === DAY) return `${minute} ${hour} * * *`;
  return period === WEEK ? `${minute} ${hour} * * 0` : `${minute} ${hour} 1 * *`;
}

export function onCalendar({ period, hour, minute }: Timing): string {
  const hh = twoDigits(hour);
  const mm = twoDigits(minute);
  if (period < HOUR) return `*-*-* *:${mm}/${period / MINUTE}:00`;
  if (period === HOUR) return `*-*-* *:${mm}:00`;
  if (period < DAY) return `*-*-* ${hh}/${period / HOUR}:${mm}:00`;
  if (period === DAY) return `*-*-* ${hh}:${mm}:00`;
  return period === WEEK ? `Sun *-*-* ${hh}:${mm}:00` : `*-*-01 ${hh}:${mm}:00`;
}

export function describeTiming({ period, hour, minute }: Timing): string {
  const time = `${twoDigits(hour)}:${twoDigits(minute)}`;
  if (period === MINUTE) return 'every minute';
  if (period < HOUR) return `every ${period / MINUTE} minutes from :${twoDigits(minute)}`;
  if (period === HOUR) return `each hour at :${twoDigits(minute)}`;
  if (period < DAY) return `every ${period / HOUR} hours from ${time}`;
  if (period === DAY) return `each day at ${time}`;
  return period === WEEK ? `each Sunday at ${time}` : `on the first of each month at ${time}`;
}

export function hashOf(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
