import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { noise } from './box.js';

export const TEMPLATE = "'out/db-<utcnow>.json.gz'";
export const JANUARY = 'out/compacted/db-@.json.gz.2020-01.tar.zst';
export const FEBRUARY = 'out/compacted/db-@.json.gz.2020-02.tar.zst';
/** Days as MMDD: two months to compact, and then the newest two exports, which stay files. */
export const DAYS = ['0105', '0115', '0131', '0201', '0229', '0401', '0402'];

const SHARED = noise(20_000).toString('hex');

export const pathOf = (day) => `out/db-2020${day}T030000Z.json.gz`;
export const memberOf = (day) => `db-2020${day}T030000Z.json`;
/** Returns a day's data, which is nearly the same on every day. */
export const dataOf = (day) => `{"shared":"${SHARED}","day":"${day}"}\n`;

/** Writes the exports of these days of 2020. */
export function writeDays(box, days = DAYS, { path = pathOf, encode = gzipSync, data = dataOf } = {}) {
  box.needs('zstd');
  for (const day of days) {
    const time = new Date(`2020-${day.slice(0, 2)}-${day.slice(2)}T03:00:00Z`);
    fs.mkdirSync(dirname(box.path(path(day))), { recursive: true });
    box.write(path(day), encode(data(day)));
    fs.utimesSync(box.path(path(day)), time, time);
  }
}

export async function compactDays(box, days = DAYS) {
  writeDays(box, days);
  await box.sh(`arctee compact ${TEMPLATE}`);
}

/** Returns the days whose exports are still separate files. */
export function daysLeft(box) {
  return box.ls().flatMap((name) => /^db-2020(\d{4})T\w+\.json\.gz$/.exec(name)?.[1] ?? []);
}

/** Returns the path of a bundle that contains only these days of its month. */
export function partialBundle(days) {
  const sha256 = (text) => createHash('sha256').update(text).digest('hex');
  const listing = days.map((day) => `${sha256(dataOf(day))}  ${memberOf(day)}\n`).join('');
  return `out/compacted/db-@.json.gz.2020-${days[0].slice(0, 2)}_${sha256(listing).slice(0, 12)}.tar.zst`;
}

/** Asserts, with the zstd and tar programs, that the bundle contains exactly the exports of these days. */
export async function expectBundle(box, bundle, days, tar = 'tar') {
  const folder = fs.mkdtempSync(box.path('restored-'));
  await box.sh(`zstd -dc ${bundle} | ${tar} xf - -C ${folder}; cd ${folder}; sha256sum --quiet -c SHA256SUMS`);
  expect(await box.out(`zstd -dc ${bundle} | ${tar} tf -`)).toBe(
    `${['SHA256SUMS', ...days.map(memberOf)].join('\n')}\n`,
  );
  for (const day of days) expect(box.read(`${folder}/${memberOf(day)}`) === dataOf(day), day).toBe(true);
}

/** Unpacks the bundle, runs the shell line in the folder of its members, and packs them again. */
export function editBundle(box, bundle, line) {
  return box.sh(
    `mkdir edit; zstd -dc ${bundle} | tar x -C edit; (cd edit; ${line}; tar c *) | zstd -q >${bundle}; rm -r edit`,
  );
}
