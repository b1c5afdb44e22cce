// Simulates a year of `status` for each schedule and each kind of retention, with and without a report. The state is
// checked every hour. assessHealth is a pure function, so the simulation needs no files. See docs/status.org.
import { join } from 'node:path';
import { build } from 'rolldown';
import { keptOf } from './retention.js';
import { DAY } from './story.js';

const HOUR = DAY / 24;
const START = Date.UTC(2031, 0, 1);
/**
 * Errors are not counted in a job's first days, because `status` cannot know of a weekend before it has seen one. A
 * monthly job needs longer, and sets its own `learning`.
 */
const LEARNING = 15 * DAY;

const isWeekday = (wall) => wall.getUTCDay() % 6 !== 0;
const isAtThree = (wall) => wall.getUTCHours() === 3;

/** When each job runs by the wall clock, and how soon after its last run the manual promises the alarm. */
const SCHEDULES = {
  hourly: { runsAt: () => true, lateAfter: 2 * HOUR },
  daily: { runsAt: isAtThree, lateAfter: 2 * DAY },
  weekdays: { runsAt: (wall) => isAtThree(wall) && isWeekday(wall), lateAfter: 1.25 * 73 * HOUR },
  'office hours': {
    runsAt: (wall) => isWeekday(wall) && wall.getUTCHours() >= 9 && wall.getUTCHours() <= 17,
    lateAfter: 1.25 * 65 * HOUR,
  },
  weekly: { runsAt: (wall) => isAtThree(wall) && wall.getUTCDay() === 0, lateAfter: 14 * DAY },
  monthly: { runsAt: (wall) => isAtThree(wall) && wall.getUTCDate() === 1, lateAfter: 62 * DAY, learning: 60 * DAY },
};

const RETENTIONS = {
  none: {},
  'last 1': { keepLast: 1 },
  'last 3': { keepLast: 3 },
  'last 10': { keepLast: 10 },
  'within 30d': { keepWithinDays: 30 },
  'daily 7, weekly 4, monthly 12': { keepDaily: 7, keepWeekly: 4, keepMonthly: 12 },
  'daily 3, monthly 12': { keepDaily: 3, keepMonthly: 12 },
  'hourly 24, daily 14': { keepHourly: 24, keepDaily: 14 },
};

/** Loads src/status/health.ts from the copy of the project in `folder`. */
export async function loadHealthModule(folder) {
  const { output } = await build({ input: join(folder, 'src/status/health.ts'), platform: 'node', write: false });
  return import(`data:text/javascript,${encodeURIComponent(output[0].code)}`);
}

/** Returns one result for each kind of job. On average, the state is checked once in `everyHours` hours. */
export function simulateAlarm(module, { everyHours }, random) {
  return Object.entries(SCHEDULES).flatMap(([schedule, timer]) =>
    Object.entries(RETENTIONS).flatMap(([retention, rules]) =>
      [true, false].map((hasReport) => {
        const counts = simulateJob(module, { ...timer, rules, hasReport, everyHours }, random);
        // Without a report, `status` sees only the files that retention keeps, which may hide the real schedule.
        const mustBeExact = hasReport || retention === 'none' || (schedule === 'daily' && rules.keepDaily === 7);
        const isWrong = mustBeExact && counts.falseAlarms + counts.missed > 0;
        const broken = isWrong ? [`${counts.falseAlarms} false alarms, ${counts.missed} missed`] : [];
        const kind = hasReport ? 'with a report' : 'without';
        return { kind, label: `${schedule}, keeping ${retention}`, schedule, retention, ...counts, broken };
      }),
    ),
  );
}

/** Prints the percentages of false alarms and of missed alarms. */
export function printAlarms(results) {
  const table = {};
  const percent = (part, whole) => Number(((100 * part) / whole).toFixed(1));
  for (const { kind, schedule, retention, falseAlarms, looks, missed, deaths } of results) {
    const row = (table[`${kind}: ${retention}`] ??= {});
    row[schedule] = `${percent(falseAlarms, looks)} / ${percent(missed, deaths)}`;
  }
  console.table(table);
}

function simulateJob({ assessHealth, isAlarm }, job, random) {
  const { runsAt, lateAfter, learning = LEARNING, hasReport, everyHours } = job;
  const counts = { looks: 0, falseAlarms: 0, deaths: 0, missed: 0 };
  const history = { exports: [], report: hasReport ? { successes: [] } : undefined };
  const alarmsAt = (now) => isAlarm(assessHealth(history, now).state);
  for (let hour = 0; hour * HOUR < learning + 365 * DAY; hour++) {
    const now = START + hour * HOUR;
    const isAsked = hour * HOUR >= learning && random() < 1 / everyHours;
    // Check just before a run, when the time since the job's last run is longest.
    if (isAsked) counts.looks++;
    if (isAsked && alarmsAt(now)) counts.falseAlarms++;
    if (!runsAt(wallClock(now))) continue;
    const finished = now + random() * 4 * 60e3;
    addRun(history, finished, job.rules);
    if (hour * HOUR < learning || (lateAfter < DAY && !isAsked)) continue;
    // If this were the job's last run, the alarm would have to come in time, and stay on.
    const deadline = finished + lateAfter + Math.min(lateAfter / 8, 3 * HOUR);
    counts.deaths++;
    if (![0, DAY, 400 * DAY].every((later) => alarmsAt(deadline + later))) counts.missed++;
  }
  return counts;
}

function addRun(history, ms, rules) {
  const ranked = [{ ms, size: 1000 }, ...history.exports.toReversed()];
  const kept = keptOf(ranked, rules);
  // Like `status`, keep only the exports of about the last month, and a few more.
  history.exports = ranked.filter((one, index) => (kept?.has(one) ?? true) && index < 800).reverse();
  if (history.report) history.report.successes = [...history.report.successes, ms].slice(-200);
}

/** Returns the local time, with daylight saving time in the summer. */
function wallClock(ms) {
  const dayOfYear = ((ms - START) / DAY) % 365;
  return new Date(ms + (dayOfYear >= 88 && dayOfYear < 298 ? HOUR : 0));
}
