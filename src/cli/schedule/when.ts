// WHEN, as cron and systemd spell it.
import { createHash } from 'node:crypto';
import { twoDigits } from '../../common/time.js';
import { PERIODS } from './options.js';

export interface Timing {
  period: (typeof PERIODS)[number];
  hour: number;
  minute: number;
}

/** For a period, the minute comes from `seed`, so that jobs spread out. */
export function timingOf(when: string, seed: string, usualHour: number): Timing {
  const period = PERIODS.find((one) => one === when);
  if (period) return { period, hour: usualHour, minute: hashOf(seed).readUInt32BE() % 60 };
  const [hour = 0, minute = 0] = when.split(':').map(Number);
  return { period: 'daily', hour, minute };
}

export function cronFields({ period, hour, minute }: Timing): string {
  const rest = { hourly: '* * * *', daily: `${hour} * * *`, weekly: `${hour} * * 0`, monthly: `${hour} 1 * *` };
  return `${minute} ${rest[period]}`;
}

export function onCalendar({ period, hour, minute }: Timing): string {
  const days = { hourly: '*-*-*', daily: '*-*-*', weekly: 'Sun *-*-*', monthly: '*-*-01' };
  return `${days[period]} ${period === 'hourly' ? '*' : twoDigits(hour)}:${twoDigits(minute)}:00`;
}

export function describeTiming({ period, hour, minute }: Timing): string {
  if (period === 'hourly') return `each hour at :${twoDigits(minute)}`;
  const days = { daily: 'each day', weekly: 'each Sunday', monthly: 'on the first of each month' };
  return `${days[period]} at ${twoDigits(hour)}:${twoDigits(minute)}`;
}

export function hashOf(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}
