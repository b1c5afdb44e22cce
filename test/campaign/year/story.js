// Generates stories. A story is a job and what happens to it in a year, as plain JSON. When a story fails, fast-check
// shrinks it toward the simplest job and the fewest nights.
import fc from 'fast-check';

export const DAY = 86_400_000;
export const FIRST_NIGHT = Date.UTC(2031, 0, 1, 3);

export const EXTENSIONS = ['.json', '.json.gz', '.json.br', '.json.zip', '.json.tar.gz'];
const NAMES = ['db-<utcnow>', '<now>', 'db.<unixtime>', '<utcnow:%Y/%m>/db-<utcnow>'];

/** Generates a record with some of these fields. Shrinking drops fields. */
const someOf = (fields, requiredKeys = []) => fc.record(fields, { requiredKeys, noNullPrototype: true });
const rarely = (value, oneIn) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: oneIn - 1 }, { arbitrary: value, weight: 1 });
const weighted = (weights) =>
  fc.constantFrom(...Object.entries(weights).flatMap(([name, weight]) => Array(weight).fill(name)));
const yes = fc.constant(true);
const count = fc.integer({ min: 1, max: 4 });

const job = someOf({
  name: fc.constantFrom(...NAMES),
  extension: fc.constantFrom(...EXTENSIONS),
  encrypts: rarely(yes, 3),
  viaFile: rarely(yes, 4),
  retries: rarely(fc.constant(2), 3),
  guard: rarely(fc.constantFrom('minSize', 'validate', 'check', 'maxShrink'), 2),
  skipUnchanged: rarely(yes, 3),
  everyHours: rarely(fc.constantFrom(12, 36, 100), 3),
  keepLast: rarely(count, 2),
  keepDaily: rarely(count, 3),
  keepWeekly: rarely(count, 4),
  keepMonthly: rarely(count, 4),
  keepWithinDays: rarely(fc.integer({ min: 1, max: 40 }), 4),
  checksum: rarely(yes, 3),
  lock: rarely(yes, 3),
  link: rarely(yes, 3),
  report: fc.constantFrom(undefined, true, true),
  upload: rarely(yes, 2),
  hooks: rarely(yes, 3),
  compactsAfterDays: rarely(fc.constantFrom(0, 30), 2),
});

/** A spell is a number of consecutive nights on which the same thing happens. */
const spell = someOf(
  {
    nights: fc.integer({ min: 1, max: 5 }),
    prints: weighted({ 'new data': 6, 'the same data': 2, nothing: 2, '[]': 2, 'an error page': 1 }),
    mishap: rarely(
      weighted({
        'the command fails': 2,
        'the first try fails': 1,
        'the remote is down': 4,
        'the disk is full': 2,
        'killed in the command': 1,
        'killed in the upload': 1,
        'killed at a flush': 2,
      }),
      2,
    ),
    flush: fc.integer({ min: 1, max: 6 }),
    daysOffBefore: rarely(fc.integer({ min: 1, max: 200 }), 2),
    clockOffByDays: rarely(fc.constantFrom(-3, 3, -40, 40, -4000, 4000), 8),
    newExtension: rarely(fc.constantFrom(...EXTENSIONS, '.age'), 10),
  },
  ['nights', 'prints'],
);

/** In these stories the laptop is off for most of the year, so that thousands of them can be played. */
export const STORIES = fc.record({ job, spells: fc.array(spell, { minLength: 1, maxLength: 8, size: 'max' }) });

/** In these stories the job keeps enough exports to have something to compact. */
export const COMPACTED_YEARS = STORIES.map(({ job: own, spells }) => ({
  job: {
    ...own,
    ...{ encrypts: undefined, keepLast: undefined, keepWeekly: undefined, keepMonthly: undefined },
    keepDaily: own.keepDaily && 5 * own.keepDaily,
    compactsAfterDays: own.compactsAfterDays ?? 0,
  },
  spells,
}));

/** In these stories the laptop is never off, and each of the 365 nights is played. */
export const FULL_YEARS = fc.record({
  job,
  spells: fc.array(
    spell.map((one) => ({ ...one, daysOffBefore: undefined })),
    { maxLength: 600, size: 'max' },
  ),
});

/** Yields each night of the story, with the job's settings on that night and the time that its clock shows. */
export function* nightsOf({ job, spells }) {
  let today = { name: NAMES[0], extension: EXTENSIONS[0], ...job };
  let day = 0;
  let number = 0;
  for (const { nights, daysOffBefore = 0, clockOffByDays = 0, newExtension, ...events } of spells) {
    day += daysOffBefore;
    if (newExtension === '.age') today = { ...today, encrypts: true };
    else if (newExtension) today = { ...today, extension: newExtension };
    for (let left = nights; left > 0 && day < 365; left--) {
      number++;
      // Each night gets a different second, so that a wrong clock never shows the same time twice.
      const now = FIRST_NIGHT + (day + clockOffByDays) * DAY + number * 1000;
      yield { number, now, job: today, flush: 1, ...events };
      day++;
    }
  }
}
