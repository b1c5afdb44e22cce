import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { afterEach, expect, vi } from 'vitest';
import { expandTemplate } from '../../src/template/expand.js';
import { parseTemplate } from '../../src/template/parse.js';
import { SEED, test } from '../support/box.js';

const FORMAT = '%F %T %z %Z';
const HALF_HOUR = 1800;

afterEach(() => vi.unstubAllEnvs());

test.for([
  'CET-1CEST,M3.5.0,M10.5.0/3',
  'EST5EDT,M3.2.0,M11.1.0',
  'AEST-10AEDT,M10.1.0,M4.1.0/3',
  'IST-1GMT0,M10.5.0,M3.5.0/1',
  '<-02>2<-01>,M3.5.0/-1,M10.5.0/0',
  '<+0330>-3:30<+0430>,J79/24,J263/24',
  'AAA3BBB,59,300/26',
  'GMT+3',
  'UTC0',
  '',
  'Europe/Berlin',
  ':Europe/Dublin',
  'Australia/Lord_Howe',
  '/usr/share/zoneinfo/America/Sao_Paulo',
])('<now> agrees with date(1) under TZ=%s', (TZ, { box }) => {
  box.needs('/usr/share/zoneinfo/Europe/Berlin', '/proc/self');
  vi.stubEnv('TZ', TZ);
  const scattered = fc.sample(fc.integer({ min: 0.7e9, max: 2.5e9 }), { ...SEED, numRuns: 300 });
  const leapYear = Array.from({ length: 366 * 48 }, (_, index) => Date.UTC(2028, 0) / 1000 + index * HALF_HOUR);
  const seconds = [...scattered, ...leapYear];
  const template = parseTemplate(`<now:${FORMAT}>`);

  const ours = seconds.map((second) => expandTemplate(template, second * 1000));

  const input = seconds.map((second) => `@${second}\n`).join('');
  const theirs = execFileSync('date', ['-f', '-', `+${FORMAT}`], { input, encoding: 'utf8' }).split('\n');
  expect(ours.filter((text, index) => text !== theirs[index]).slice(0, 3)).toEqual([]);
});

test("where the system has no zone files, Node's tables give the offset", async ({ box }) => {
  const path = await box.out("TZDIR=/no/such TZ=Asia/Kathmandu arctee 'out/<now:%z_%Z>' --print-path -- true");
  expect(path).toBe('out/+0545_+0545\n');
});
