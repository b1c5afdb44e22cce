// One folder with earlier exports in it, a run into it, and the promise as a list of what must hold afterwards.
import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { seededRandom } from '../support/random.js';
import { commandFor } from './installs.js';

const KEPT = { 'out/2020/20200202T000000Z.gz': gzipSync('february') };
/** Retention may delete this one, once a newer export is on disk. */
const PRUNABLE = 'out/2020/20200101T000000Z.gz';
const FIXED = 'out/fixed.gz';
const OLD = gzipSync('old');
const LONGEST_RUN = 150_000;

export const TARGETS = {
  new: ['out/<utcnow:%Y>/<utcnow>.gz', '--keep-last', '2'],
  replaced: [FIXED],
};

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

export function seededBytes(length) {
  const random = seededRandom(length);
  return Buffer.from(Uint8Array.from({ length }, () => random() * 256));
}

export class Scene {
  dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'arctee-campaign-')));

  constructor({ bin, staging, target, input }) {
    Object.assign(this, { bin, staging, target, input });
    for (const folder of ['out/2020', 'tmp']) fs.mkdirSync(join(this.dir, folder), { recursive: true });
    const sums = { [`${FIXED}.sha256`]: `${sha256(OLD)}  fixed.gz\n`, [`${PRUNABLE}.sha256`]: `${sha256(OLD)}  x\n` };
    for (const [path, bytes] of Object.entries({ ...KEPT, [PRUNABLE]: OLD, [FIXED]: OLD, ...sums, in: input })) {
      fs.writeFileSync(join(this.dir, path), bytes, { mode: 0o640 });
    }
    // Another owner, so that a replacement has a chown to make.
    if (process.getuid() === 0) fs.chownSync(join(this.dir, FIXED), 12, 34);
  }

  /** `wrapper` is the words of a program to run it under. */
  start(wrapper = [], words = [...TARGETS[this.target], '--checksum', '--report', 'report', '--', 'cat', 'in']) {
    const [program, ...args] = [...wrapper, ...commandFor(this.bin, this.staging), ...words];
    // strace counts calls by thread, so the pool gets just one.
    const env = {
      PATH: process.env.PATH,
      TMPDIR: join(this.dir, 'tmp'),
      ...(wrapper.length > 0 && { UV_THREADPOOL_SIZE: '1' }),
    };
    const child = spawn(program, args, { cwd: this.dir, env, stdio: ['ignore', 'ignore', 'pipe'], detached: true });
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    const watchdog = setTimeout(() => {
      stderr += 'it hung';
      process.kill(-child.pid, 'SIGKILL');
    }, LONGEST_RUN);
    const done = once(child, 'close').then(([code, signal]) => {
      clearTimeout(watchdog);
      return { code: code ?? signal, stderr };
    });
    return { child, done };
  }

  files() {
    return filesUnder(this.dir);
  }

  /** What the run left (`old`, `new` or `rescued`), and each way in which it broke the promise. */
  judge({ code, stderr }, { mayLeaveHidden }) {
    const files = this.files();
    const broken = [];
    const isWhole = (path) => attempt(() => gunzipSync(files.get(path)).equals(this.input));
    const isNewName = (path) =>
      this.target === 'new'
        ? /^out\/20[2-9]\d\/\d{8}T\d{6}Z\.gz$/.test(path) && !path.startsWith('out/2020')
        : path === FIXED;
    let left = 'old';
    for (const [path, bytes] of files) {
      if (path === 'in' || path === 'trace' || path in KEPT || ([FIXED, PRUNABLE].includes(path) && bytes.equals(OLD)))
        continue;
      if (isNewName(path) || /^out\/\.arctee-rescue-/.test(path)) {
        left = isNewName(path) ? 'new' : 'rescued';
        if (!isWhole(path)) broken.push(`${path} is not whole`);
      } else if (path.endsWith('.sha256')) {
        const subject = files.get(path.slice(0, -7));
        if (!subject || !String(bytes).startsWith(`${sha256(subject)}  `)) broken.push(`${path} is stale`);
      } else if (path === 'report') {
        if (!attempt(() => typeof code !== 'number' || JSON.parse(bytes).exitCode === code))
          broken.push('the report is wrong');
      } else if (!(mayLeaveHidden && basename(path).startsWith('.arctee-'))) broken.push(`${path} is stray`);
    }
    for (const [path, bytes] of Object.entries(KEPT))
      if (!files.get(path)?.equals(bytes)) broken.push(`${path} changed`);
    if (!files.has(FIXED)) broken.push('the old file is gone');
    if (!files.has(PRUNABLE) && left !== 'new') broken.push('an export was pruned with no new one');
    if (code === 0 && left !== 'new') broken.push('exit 0 without the new file');
    if (typeof code === 'number' && code !== 0 && code !== 125) broken.push(`exit ${code}`);
    if (code === 125 && left === 'new' && !/flush the folder/.test(stderr)) broken.push('exit 125 with the new file');
    if (/^(?!arctee: )./m.test(stderr)) broken.push(`it said: ${stderr}`);
    return { left, broken };
  }

  /** Hidden files may outlast a run, but not the next one. */
  async judgeSweep() {
    const hidden = () => [...this.files().keys()].filter((path) => /(^|\/)\.arctee-(?!rescue)/.test(path));
    if (hidden().length === 0) return [];
    const { code } = await this.start().done;
    return [...(code === 0 ? [] : [`the next run exits ${code}`]), ...hidden().map((path) => `${path} was not swept`)];
  }

  /** A killed run's children may still be at work. */
  isBusy() {
    return fs
      .readdirSync('/proc')
      .some((pid) => /^\d+$/.test(pid) && attempt(() => fs.readlinkSync(`/proc/${pid}/cwd`) === this.dir));
  }

  close() {
    spawnSync('rm', ['-rf', this.dir]);
  }
}

/** The content of each regular file, by its path within the folder. */
export function filesUnder(folder) {
  const entries = fs.readdirSync(folder, { recursive: true, withFileTypes: true });
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return new Map(paths.map((path) => [path.slice(folder.length + 1), fs.readFileSync(path)]));
}

export function attempt(test) {
  try {
    return test();
  } catch {
    return false;
  }
}
