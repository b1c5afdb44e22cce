// Tests `assessHealth` alone, on histories that the simulated year of regular runs does not produce.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assessHealth } from '../../src/status/health.js';
import { SEED } from '../support/box.js';

const HOUR = 3600e3;
const DAY = 24 * HOUR;
const MONDAY = Date.UTC(2031, 0, 6);

const range = (count, step = 1, from = 0) => Array.from({ length: count }, (_, index) => from + index * step);
const weekdays = (count) => range(count).filter((day) => day % 7 < 5);
const officeHours = (days) => weekdays(days).flatMap((day) => range(9, 1 / 24, day + 9 / 24));

function historyOf(days, source) {
  const times = days.map((day) => MONDAY + day * DAY).sort((a, b) => a - b);
  const exports = times.map((ms) => ({ ms, size: 1 }));
  return source === 'files' ? { exports } : { exports: exports.slice(-1), report: { successes: times } };
}

/** Returns how many days after its last run the job becomes late, to the hour. */
function daysUntilLate(days, source) {
  const history = historyOf(days, source);
  const last = history.exports.at(-1).ms;
  return range(24 * 99).find((hours) => assessHealth(history, last + hours * HOUR + 60e3).state === 'late') / 24;
}

test.for([
  ['a weekday job that ran on Tuesday', weekdays(23), 2],
  ['a weekday job that ran on Friday', weekdays(26), 3.75],
  ['office hours, on Tuesday morning', officeHours(23).slice(0, -7), 2 / 24],
  ['office hours, on Tuesday evening', officeHours(23), 20 / 24],
  ['office hours, on Friday evening', officeHours(26), 80 / 24],
  ['office hours, and a run by hand on Saturday', [...officeHours(26), 26 + 13 / 24], 55 / 24],
  ['a daily job that was down for ten days', [...range(30), ...range(3, 1, 40)], 2],
  ['a daily job that was down from this weekday last week', [...range(30), ...range(5, 1, 32)], 2],
  ['a laptop that is often off for days', [0, 1, 2, 6, 7, 8, 9, 10, 11, 12, 15, 16, 17, 18], 3.75],
  ['a daily job, and three runs by hand', [...range(9), 8.5, 8.501, 8.503], 2],
  ['a monthly job, and a run by hand the day after', [0, 31, 59, 90, 120, 151, 152], 61],
  ['a weekly job, and runs by hand on two days', [...range(9, 7), 56.4, 57.7], 14],
  ['a job that went from weekly to daily', [...range(9, 7), 57, 58, 59], 2],
  ['a job that went from daily to weekly', [...range(30), 36, 43, 50], 14],
  ['a job at 9 and at 12, at noon', range(20).flatMap((day) => [day + 9 / 24, day + 0.5]), 27 / 24],
])('%s', ([, days, expected]) => {
  expect([daysUntilLate(days, 'files'), daysUntilLate(days, 'report')]).toEqual([expected, expected]);
});

test.for([
  ['two days and some months', [25, 53, 84, 114, 130, 131], 8],
  ['three days and some months', [25, 53, 84, 114, 130, 131, 132], 2],
  ['seven days and some weeks', [6, 13, 20, 27, ...range(7, 1, 30)], 2],
  ['seven days, and the Sunday before as if after a weekend', [13, 20, 25, 27, ...range(7, 1, 29)], 2],
  ['a day of hours and some days', [...range(9, 1, 23 / 24), ...range(24, 1 / 24, 9.5)], 2 / 24],
])('the gaps that retention makes are not pauses: %s', ([, days, expected]) => {
  expect(daysUntilLate(days, 'files')).toBe(expected);
});

test.for([
  ['two runs, a quarter of an hour apart', [0, 15], undefined],
  ['four runs at even gaps of two minutes', range(4, 2), undefined],
  ['ten runs of a shell loop', range(10, 0.1), undefined],
  ['a timer whose runs take different times', [0, 10.3, 20.1, 30.4, 40.2], 10],
  ['a timer, and a run by hand', [...range(9, 10), 83], 10],
  ['a timer that fires twice a minute', range(40, 0.5), 0.5],
])('the usual interval of %s, in minutes', ([, minutes, expected]) => {
  const history = historyOf(
    minutes.map((one) => one / 1440),
    'report',
  );
  const { interval } = assessHealth(history, MONDAY + DAY);
  expect(interval && Math.round(interval / 30e3) / 2).toBe(expected);
});

test.for([
  ['two runs by hand are not a new schedule in a report', 'report', [25, 53, 84, 114, 130, 131], 56],
  ['the first weekend of a new job is a pause on any day', 'report', [3, 4, 7, 8, 9], 3.75],
  ['an outage of a week is not a pause', 'report', [...range(10), 16], 2],
  [
    'a slow run among the days that retention keeps is not a pause',
    'files',
    [...range(9), 9.05, 10, ...range(24, 1 / 24, 11.1)],
    2 / 24,
  ],
  [
    'the files of --keep-daily 7 are recognised across a change of the clocks',
    'files',
    [13, 20, 25, 27, 29, 30, 31, ...range(4, 1, 32 + 1 / 24)],
    2,
  ],
])('%s', ([, source, days, expected]) => {
  expect(daysUntilLate(days, source)).toBe(expected);
});

test('a timer that fires every minute counts as a schedule', () => {
  const history = historyOf(range(10, 1 / 1440), 'report');
  expect(assessHealth(history, MONDAY + 12 * 60e3)).toMatchObject({ state: 'late', interval: expect.closeTo(60e3) });
});

test('whatever the history, a job that has just run is not late, and a late job stays late', () => {
  const gap = fc.constantFrom(0, 1e3, 90e3, HOUR, 16 * HOUR, DAY, DAY, 3 * DAY, 7 * DAY, 31 * DAY);
  const silence = fc.integer({ min: 0, max: 99 * 24 });
  const property = fc.property(
    fc.array(gap, { minLength: 1, maxLength: 40, size: 'max' }),
    fc.constantFrom('files', 'report'),
    silence,
    (gaps, source, hours) => {
      let day = 0;
      const history = historyOf([0, ...gaps.map((one) => (day += one / DAY))], source);
      const isLateAfter = (ms) => assessHealth(history, history.exports.at(-1).ms + ms).state === 'late';

      expect([isLateAfter(60e3), isLateAfter(99 * DAY)]).toEqual([false, true]);
      expect(Number(isLateAfter(hours * HOUR + HOUR))).toBeGreaterThanOrEqual(Number(isLateAfter(hours * HOUR)));
    },
  );
  fc.assert(property, { ...SEED, numRuns: 3000 });
});
