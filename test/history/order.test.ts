// Random templates and schedules, run for real under a clock that the test sets.
import fs from 'node:fs';
import fc from 'fast-check';
import { afterEach, expect, vi } from 'vitest';
import { listExports, runExport } from '../../dist/lib/index.js';
import { SEED, test } from '../support/box.js';

const [MINUTE, HOUR, DAY] = [60e3, 3600e3, 86400e3];
/** A zone, and an instant shortly before its clocks change or its year ends. */
const SCENES = [
  ['UTC', '2020-12-27T22:00Z'],
  ['Europe/Berlin', '2020-10-24T23:30Z'],
  ['Europe/Berlin', '2021-03-27T23:30Z'],
  ['Europe/Berlin', '2024-12-31T21:30Z'],
  ['America/Sao_Paulo', '2018-02-18T00:30Z'],
  ['America/Sao_Paulo', '2018-11-04T01:30Z'],
  ['Australia/Lord_Howe', '2021-04-03T14:00Z'],
];
const ORDERED_FORMATS = [
  '%Y',
  '%Y-%m',
  '%G-W%V',
  '%F',
  '%d.%m.%y',
  '%Y-%j',
  '%F_%H',
  '%F_%I%p',
  '%F_%H%M',
  '%F_%T',
  '%s',
];
const DIRECTIVES = [...'YyGmbdjVUuaHIpMS', '-m', '-d'].map((letter) => `%${letter}`);

const format = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...ORDERED_FORMATS) },
  {
    weight: 1,
    arbitrary: fc.shuffledSubarray(DIRECTIVES, { minLength: 1, maxLength: 7 }).map((all) => `%Y${all.join('')}`),
  },
);
const placeholder = fc
  .tuple(fc.constantFrom('now', 'now', 'utcnow'), format, fc.constantFrom('', '', '%z', '_%Z'))
  .map(([name, fields, zone]) => `<${name}:${fields}${zone}>`);
const templates = fc
  .tuple(fc.option(placeholder, { freq: 2 }), placeholder, fc.constantFrom('', '-<uuid4>', '-<uuid4>', '-<pid>'))
  .map(([folder, name, suffix]) => `${folder === null ? '' : `${folder}/`}${name}${suffix}`);
const gaps = fc.array(
  fc
    .tuple(fc.integer({ min: 1, max: 50 }), fc.constantFrom(MINUTE, MINUTE, MINUTE, HOUR, DAY))
    .map(([n, unit]) => n * unit + 1000),
  { minLength: 2, maxLength: 8 },
);
const rules = fc.oneof(
  ...['keepLast', 'keepDaily', 'keepWeekly', 'keepMonthly'].map((rule) =>
    fc.record({ [rule]: fc.integer({ min: 1, max: 3 }) }),
  ),
  fc.record({ keepWithin: fc.constantFrom(HOUR, 36 * HOUR) }),
);

/** Returns the paths that the rules should keep, oldest first, computed from the true times of the runs. */
function model(runs, { keepLast, keepDaily, keepWeekly, keepMonthly, keepWithin }, timeZone) {
  const newestFirst = runs.toReversed();
  if (keepWithin) return runs.filter(({ ms }) => ms > newestFirst[0].ms - keepWithin).map(({ path }) => path);
  const periodOf = (ms) => {
    const day = new Date(ms).toLocaleDateString('sv', { timeZone });
    const monday = Date.parse(day) - ((new Date(day).getUTCDay() + 6) % 7) * DAY;
    return keepLast ? ms : keepDaily ? day : keepWeekly ? monday : day.slice(0, 7);
  };
  const firsts = newestFirst.filter((run) => run === newestFirst.find(({ ms }) => periodOf(ms) === periodOf(run.ms)));
  const kept = firsts.slice(0, keepLast ?? keepDaily ?? keepWeekly ?? keepMonthly);
  return kept.map(({ path }) => path).reverse();
}

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

test('the newest export is the last one written, and retention follows the true times or deletes nothing', async ({
  box,
}) => {
  const seen = { pruned: 0, doubted: 0 };
  const property = fc.asyncProperty(
    templates,
    fc.constantFrom(...SCENES),
    gaps,
    rules,
    async (name, [zone, start], steps, chosen) => {
      const path = `${fs.mkdtempSync(box.path('out/'))}/${name}`;
      vi.stubEnv('TZ', zone);
      let runs = [];
      let ms = Date.parse(start);
      const runAt = async (time, options) => {
        vi.setSystemTime(time);
        // The test cannot set the kernel's clock, so it sets the mtime as soon as the file is published.
        const outcome = await runExport({ path, command: ['echo', 'data'], ...options });
        expect(outcome.error).toBeNull();
        fs.utimesSync(outcome.path, time / 1000, time / 1000);
        runs = [...runs.filter((run) => run.path !== outcome.path), { path: outcome.path, ms: time }];
        return outcome;
      };
      for (const step of steps) {
        ms += step;
        await runAt(ms, {});
      }
      const listed = async () => (await listExports(path)).map((entry) => entry.path);
      expect(await listed()).toEqual(runs.map((run) => run.path));

      const { stderr } = await box.start(`TZ=${zone} arctee prune '${path}' ${flagsOf(chosen)}`).done;

      const left = await listed();
      if (stderr.includes('nothing was deleted')) {
        expect(left.length).toBe(runs.length);
        seen.doubted++;
      } else {
        // Days, weeks and months are counted in the time zone of the placeholder that orders the names.
        const zones = [...(name.includes('<now') ? [zone] : []), ...(name.includes('<utcnow') ? ['UTC'] : [])];
        expect(zones.map((one) => model(runs, chosen, one))).toContainEqual(left);
        seen.pruned += Number(left.length < runs.length);
      }
    },
  );

  await fc.assert(property, { ...SEED, numRuns: Number(process.env.RUNS ?? 100) });

  expect(Math.min(seen.pruned, seen.doubted)).toBeGreaterThan(5);
});

function flagsOf(chosen) {
  const [[rule, amount]] = Object.entries(chosen);
  return `--keep-${rule.slice(4).toLowerCase()} ${amount}${rule === 'keepWithin' ? 'ms' : ''}`;
}
