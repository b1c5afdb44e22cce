// Two months of exports to compact, and the checks that must pass after any fault. The checks read bundles with the
// zstd and tar programs, so they do not depend on arctee.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { filesUnder, seededBytes, sha256 } from '../scene.js';

export const TEMPLATE = 'out/<utcnow:%Y-%m/%d>.gz';

const DUE = ['2020-01/01', '2020-01/02', '2020-01/03', '2020-02/01', '2020-02/02'];
const NEWEST = ['2020-04/01', '2020-04/02'];
/** Large enough that a bundle takes several writes. */
const SHARED = seededBytes(300_000);
const DATA = new Map([...DUE, ...NEWEST].map((name) => [name, Buffer.concat([Buffer.from(name), SHARED])]));

/** The files that `out/` contains at the start, by their paths within it. */
export const EXPORTS = Object.fromEntries(
  [...DATA].flatMap(([name, data]) => {
    const stored = gzipSync(data);
    return [
      [`${name}.gz`, stored],
      [`${name}.gz.sha256`, Buffer.from(`${sha256(stored)}  ${name.slice(-2)}.gz\n`)],
    ];
  }),
);

export const isBundle = (path) => /^compacted\/[^.].*\.tar\.zst$/.test(path);

/** Returns whether compacting is finished (`new`) or not (`old`), and each way in which `out/` breaks the promise. */
export function checkFolder(files) {
  const broken = [];
  const members = [];
  for (const [path, bytes] of files) {
    const unpacked = isBundle(path) ? unpack(bytes) : new Map();
    if (unpacked) members.push(...unpacked);
    else broken.push(`${path} is not whole`);
    if (path in EXPORTS && !bytes.equals(EXPORTS[path])) broken.push(`${path} has changed`);
    if (!(path in EXPORTS) && !isBundle(path) && !path.includes('.arctee-')) broken.push(`${path} is stray`);
  }
  for (const [name, data] of DATA) {
    const copies = members.filter(([member]) => member === name);
    if (copies.some(([, bytes]) => !bytes.equals(data))) broken.push(`the member ${name} is wrong`);
    if (copies.length > 1) broken.push(`${name} is in two bundles`);
    if (copies.length === 0 && !files.has(`${name}.gz`)) broken.push(`${name} is lost`);
  }
  for (const name of NEWEST) if (!files.has(`${name}.gz`)) broken.push(`${name} is no longer a file`);
  return { left: DUE.some((name) => files.has(`${name}.gz`)) ? 'old' : 'new', broken };
}

/** Runs compact again on the folder `out`, where it must finish the work. Returns the problems. */
export function checkNextRun(command, out, { mayLeaveHidden = false } = {}) {
  const [program, ...args] = [...command, 'compact', TEMPLATE.replace('out', out)];
  const { status, stderr } = spawnSync(program, args, { encoding: 'utf8' });
  const files = filesUnder(out);
  const { left, broken } = checkFolder(files);
  if (status !== 0) broken.push(`exit ${status}: ${stderr}`);
  if (left !== 'new') broken.push('the job is not finished');
  const hidden = [...files.keys()].find((path) => path.includes('.arctee-'));
  if (hidden && !mayLeaveHidden) broken.push(`${hidden} was not swept`);
  return broken.map((fault) => `after the next run, ${fault}`);
}

/** Returns the bundle's members, or undefined if the bundle is damaged or incomplete. */
function unpack(bundle) {
  const cwd = fs.mkdtempSync(join(tmpdir(), 'arctee-bundle-'));
  const byHand = 'zstd -dc | tar xi && sha256sum -c SHA256SUMS';
  const { status } = spawnSync('bash', ['-o', 'pipefail', '-c', byHand], { cwd, input: bundle });
  const members = filesUnder(cwd);
  fs.rmSync(cwd, { recursive: true });
  return status === 0 ? members : undefined;
}
