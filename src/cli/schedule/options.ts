// --schedule and --units, which an export's line and status both take.
import { usageError } from '../../common/errors.js';
import { option, type GivenOptions, type ValueKind } from '../../options/declare.js';
import { A_STRING, text } from '../../options/values.js';
import { splitOption } from '../line/find-option.js';

export const PERIODS = ['hourly', 'daily', 'weekly', 'monthly'] as const;

const WHEN: ValueKind<string> = {
  name: 'WHEN',
  expected: 'a time such as 03:15, or hourly, daily, weekly or monthly',
  type: A_STRING,
  parse(typed) {
    const when = typed.trim().toLowerCase();
    const isTime = /^([01]?\d|2[0-3]):[0-5]\d$/.test(when);
    return isTime || PERIODS.some((period) => period === when) ? when : undefined;
  },
  complete: () => [...PERIODS],
};

export const SCHEDULE_OPTIONS = {
  schedule: option('--schedule', WHEN, 'Run nothing; print the crontab line for WHEN', {
    heading: 'Scheduling',
    summary: true,
    mistakenAs: ['--cron', '--crontab'],
  }),
  units: option('--units', text('DIR', 'folder'), 'With --schedule: write systemd units there', {
    mistakenAs: ['--systemd', '--timer'],
  }),
};

export type ScheduleOptions = GivenOptions<typeof SCHEDULE_OPTIONS>;

/** Whether the line is to be scheduled, and not run. */
export function wantsSchedule(options: ScheduleOptions): options is ScheduleOptions & { schedule: string } {
  if (options.units !== undefined && options.schedule === undefined) {
    throw usageError('--units needs --schedule', 'Say when the job is to run.', { add: ['--schedule', 'daily'] });
  }
  return options.schedule !== undefined;
}

/** `word` is as a `CommandLine` has it. */
export function isScheduleOption(word: string): boolean {
  return ['--schedule', '--units'].includes(splitOption(word).name);
}
