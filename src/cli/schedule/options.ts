// --schedule and --units, which the export and some verbs take.
import { usageError } from '../../common/errors.js';
import { DAY, HOUR, MINUTE } from '../../common/time.js';
import { parseDuration } from '../../common/units.js';
import { option, type GivenOptions, type ValueKind } from '../../options/declare.js';
import { A_STRING, text } from '../../options/values.js';
import { splitOption } from '../line/find-option.js';

/** A suffix for hints. Only Linux has systemd. */
export const OR_USE_SYSTEMD = process.platform === 'linux' ? ', or add --units DIR for a systemd timer' : '';

const PERIODS = ['hourly', 'daily', 'weekly', 'monthly'];

const WHEN: ValueKind<string> = {
  name: 'WHEN',
  expected:
    'a time such as 03:15, or hourly, daily, weekly or monthly, ' +
    'or minutes that divide the hour (15min), or hours that divide the day (6h)',
  type: A_STRING,
  parse(typed) {
    const when = typed.trim().toLowerCase();
    const isTime = /^([01]?\d|2[0-3]):[0-5]\d$/.test(when);
    return isTime || PERIODS.includes(when) || parseInterval(typed) !== undefined ? when : undefined;
  },
  complete: () => PERIODS,
};

/**
 * Returns the interval in milliseconds, or undefined unless it divides an hour or a day evenly. Other intervals do not
 * fit in one crontab line. A bare number and a capital M are refused too, because their unit is unclear.
 */
export function parseInterval(typed: string): number | undefined {
  if (/[\d.]\s*M?\s*$/.test(typed)) return undefined;
  const ms = parseDuration(typed) ?? 0;
  const dividesHour = ms % MINUTE === 0 && HOUR % ms === 0;
  const dividesDay = ms % HOUR === 0 && DAY % ms === 0;
  return dividesHour || dividesDay ? ms : undefined;
}

export const SCHEDULE_OPTIONS = {
  schedule: option(
    '--schedule',
    WHEN,
    'Print a crontab line instead of running. WHEN is a time (03:15), an interval (15min, 6h), or hourly, daily, weekly or monthly.',
    {
      heading: 'Scheduling',
      summary: 'Print a crontab line instead of running the job',
      mistakenAs: ['--cron', '--crontab'],
    },
  ),
  units: option('--units', text('DIR', 'folder'), 'With --schedule, write a systemd service and timer to DIR instead', {
    mistakenAs: ['--systemd', '--timer'],
  }),
};

export type ScheduleOptions = GivenOptions<typeof SCHEDULE_OPTIONS>;

/** The scheduling options of a command line that has --schedule. */
export type When = ScheduleOptions & { schedule: string };

/** Whether to schedule the command line instead of running it. Throws if --units is given without --schedule. */
export function wantsSchedule(options: ScheduleOptions): options is When {
  if (options.units !== undefined && options.schedule === undefined) {
    throw usageError('--units needs --schedule', 'Add --schedule WHEN, to say when the job should run.', {
      add: ['--schedule', 'daily'],
    });
  }
  return options.schedule !== undefined;
}

/** Whether a word of `CommandLine.words` is --schedule or --units. */
export function isScheduleOption(word: string): boolean {
  return ['--schedule', '--units'].includes(splitOption(word).name);
}
