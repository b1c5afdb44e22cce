import { execFileSync } from 'node:child_process';
import { homedir, hostname, userInfo } from 'node:os';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { expandTemplate } from '../../src/template/expand.js';
import { createMatcher } from '../../src/template/match.js';
import { describeOrderFlaw } from '../../src/template/suggest-order.js';
import { parseTemplate } from '../../src/template/parse.js';
import { SEED } from '../support/box.js';

const TIME = Date.UTC(2020, 0, 2, 17, 0, 15);
const ZONES = ['UTC', 'Europe/Berlin', 'America/Sao_Paulo', 'Asia/Kathmandu', 'Australia/Lord_Howe'];
const times = fc.integer({ min: Date.UTC(1995, 0), max: Date.UTC(2040, 0) });
const expand = (source, ms = TIME) => expandTemplate(parseTemplate(source), ms);
const match = (source, name) => createMatcher(parseTemplate(source))(name);

afterEach(() => vi.unstubAllEnvs());

test('each placeholder expands to its value, in both kinds of brackets', () => {
  vi.stubEnv('TZ', 'Europe/Berlin');
  const values = {
    utcnow: '20200102T170015Z',
    now: '20200102T180015+0100',
    'utcnow:%Y/%m/%d': '2020/01/02',
    'now:%H %Z': '18 CET',
    'utcnow:.8': '20200102',
    'platform:.3': process.platform.slice(0, 3),
    unixtime: '1577984415',
    hostname: hostname(),
    platform: process.platform,
    user: userInfo().username,
    pid: String(process.pid),
  };
  for (const [name, value] of Object.entries(values)) {
    if (name !== 'now:%H %Z') expect([expand(`{${name}}`), expand(`<${name}>`)]).toEqual([value, value]);
    else expect(expand(`{${name}}`)).toMatch(/^18 CES?T$/);
  }
  expect(expand('<uuid4>/<uuid4>')).toMatch(/^([0-9a-f-]{36})\/\1$/);
  expect(expand('~/x')).toBe(`${homedir()}/x`);
});

test('doubled brackets, and angle brackets that form no placeholder, are literal text', () => {
  const cases = { '{{x}}': '{x}', '<<utcnow>>': '<utcnow>', 'a<b': 'a<b', 'a>b': 'a>b', '<a b>': '<a b>', '<>': '<>' };
  for (const [source, path] of Object.entries(cases)) expect(expand(source)).toBe(path);
  expect(expand('{{{unixtime}}}')).toBe('{1577984415}');
});

test.for([
  '{x}',
  '<utcnwo>',
  '<UTCNOW>',
  '{utcnow',
  '<utcnow.json',
  '<utcnow}',
  '{utcnow>',
  'a}',
  '{}',
  '<utcnow:',
  '<utcnow:>',
  '<now:Y>',
  '<now:%Q>',
  '<now:%>',
  '<pid:3>',
  '{constructor}',
  '<utcnow:constructor>',
  '',
])('refuses %j', (source) => expect(() => parseTemplate(source)).toThrow(expect.objectContaining({ kind: 'usage' })));

test('a name is never replaced only if it has the date and the time to the second', () => {
  const stamped = ['<utcnow>', '<now>', '<unixtime>', '<now:%F>/<now:%T>', '<utcnow:%y%j%H%M%S>'];
  const replaced = ['x', '<pid>', '<utcnow:%F %R>', '<utcnow:%T>'];
  expect([...stamped, ...replaced].filter((source) => parseTemplate(source).stamped)).toEqual(stamped);
});

test.runIf(process.platform === 'linux')('strftime agrees with date(1)', () => {
  const format = [...'aAbBcCdDeFgGhHIjklmMpPrRsSTuUVwWxXyYz%', '-d', '_m', '0e', '^b', ':z', 'Ey']
    .map((d) => `%${d}`)
    .join('|');
  fc.assert(
    fc.property(times, fc.constantFrom(...ZONES), (ms, TZ) => {
      vi.stubEnv('TZ', TZ);
      const env = { ...process.env, LC_ALL: 'C' };
      const theirs = execFileSync('date', ['-d', `@${Math.floor(ms / 1000)}`, `+${format}`], { env, encoding: 'utf8' });
      expect(expand(`{now:${format}}`, ms)).toBe(theirs.trimEnd());
    }),
    SEED,
  );
});

test('a template matches its own expansion, and reads back a time that gives the same path', () => {
  const formats = [
    '%F',
    '%Y/%m/%d/%H',
    '%G-W%V',
    '%G-W%V-%u',
    '%Y-%j',
    '%y%m%d-%I%M%p',
    '%Y-%b-%e',
    '%Y-%U',
    '%c',
    '%s',
    '%Y',
    '%a',
    '%m-%d',
    '%H',
    '%F_%T%:z',
    '%F_%T.%f',
  ];
  const pieces = [
    '<utcnow>',
    '<now>',
    '<utcnow:%Y>/<now>',
    '<utcnow:%F>-<now:%H%M>',
    ...formats.flatMap((f) => [`<now:${f}>`, `{utcnow:${f}}`]),
  ];
  const text = fc.stringMatching(/^[a-z0-9 .*+?()[\]^$|\\-]{0,5}$/);
  fc.assert(
    fc.property(
      text,
      fc.constantFrom(...pieces),
      text,
      times,
      fc.constantFrom(...ZONES),
      (before, piece, after, ms, TZ) => {
        vi.stubEnv('TZ', TZ);
        const source = `x${before}${piece}${after}x`;
        const path = expand(source, ms);
        const { time } = match(source, path);
        if (parseTemplate(source).order.by === 'mtime') return time === undefined;
        const [found] = time.starts;
        expect(found.ms).toBeLessThanOrEqual(ms);
        if (!/<now>|%:z/.test(piece)) expect(expand(source, found.ms)).toBe(path);
        else expect(found.ms).toBe(ms - (ms % 1000));
      },
    ),
    { ...SEED, numRuns: 3000 },
  );
});

test('names that only look alike do not match', () => {
  const names = [
    'db-20200230T000000Z',
    'db-20200101T240000Z',
    'db-prod-20200101T000000Z',
    'db-20200101T000000Z.sha256',
    'db-20200101T000000Z\n',
    'DB-20200101T000000Z',
  ];
  expect(names.filter((name) => match('db-<utcnow>', name))).toEqual([]);
  expect(match('<utcnow:%Y>/<utcnow>', '2019/20200101T000000Z')).toBeUndefined();
  expect(match('<hostname>-<unixtime>', 'elsewhere-1')).toBeUndefined();
  expect(['007', '1', '20240101', '0123456789'].filter((name) => match('<unixtime>', name))).toEqual([]);
  expect(match('<utcnow:%Y>/<now:%F>', '2018/2020-01-01')).toBeUndefined();
  expect(match('<utcnow:%d>', '32')).toBeUndefined();
  vi.stubEnv('TZ', 'Europe/Berlin');
  expect(match('<now:%F_%H>', '2020-03-29_02')).toBeUndefined();
  expect(match('<now>', '20200101T000000-0500').time.starts).toEqual([{ ms: Date.UTC(2020, 0, 1, 5), offset: -300 }]);
});

test.for([
  ['<utcnow:%Y-%M-%d>', '<utcnow:%Y-%m-%d>'],
  ['<utcnow:%Y%M%d-%H%M>', '<utcnow:%Y%m%d-%H%M>'],
  ['<now:%Y%m%d-%H%m%S>', '<now:%Y%m%d-%H%M%S>'],
  ['{now:%F_%I%M}', '{now:%F_%H%M}'],
  ['<now:%Y-%M-%d_%I%M>', '<now:%Y-%m-%d_%H%M>'],
  ['<utcnow:%I>', '<utcnow:%H>'],
  ['<utcnow:%Y-W%V>', '<utcnow:%G-W%V>'],
  ['<utcnow:%G-%m-%d>', '<utcnow:%Y-%m-%d>'],
  ['<utcnow:%Y-%d>.gz', '<utcnow:%F>.gz'],
  ['<utcnow:%F-%M>', '<utcnow:%FT%H%M>'],
  ['<utcnow:%Y%-m%-d>', '<utcnow:%Y%m%d>'],
  ['<unixtime><pid>', '<unixtime>-<pid>'],
  ['<utcnow:%F>/<now:%H>', '<utcnow:%F>/<now:%FT%H>'],
])('%s cannot order its names, and is corrected to %s', ([typed, meant]) => {
  expect(describeOrderFlaw(parseTemplate(typed))).toContain(`you may mean '${meant}'`);
});

test('templates that can be ordered, and rotations, get no warning', () => {
  const formats = [
    '%Y',
    '%d.%m.%y',
    '%F_%I%p',
    '%G-W%V-%u',
    '%Y/%j',
    '%Y-%U',
    '%F-W%V',
    '%a',
    '%d',
    '%a-%H',
    '%V',
    '%c',
  ];
  const sources = ['f', '<uuid4>', '<utcnow:%Y>/<now>', '<utcnow><pid>', ...formats.map((format) => `<now:${format}>`)];
  expect(sources.filter((source) => describeOrderFlaw(parseTemplate(source)))).toEqual([]);
});
