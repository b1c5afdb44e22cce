// A scene is a temporary folder with earlier exports in it. A trial runs arctee there, and then checks the files.
import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import { seededRandom } from '../support/random.js';
import { decrypt, RECIPIENT } from './age.js';
import { commandFor } from './installs.js';

const FIXED = 'out/fixed.gz';
const OLD = gzipSync('old');
const LONGEST_RUN = 150_000;

/**
 * Returns the paths of two earlier exports with that extension. `kept` must always stay. Retention may delete
 * `prunable`, but only once the new export is on disk.
 */
const earlierExports = (ending) => ({
  kept: `out/2020/20200202T000000Z${ending}`,
  prunable: `out/2020/20200101T000000Z${ending}`,
});

const SCRIPT_OPTIONS = [
  '--via-file',
  '--ok-exit',
  '1',
  '--max-shrink',
  '50%',
  '--every',
  '1s',
  '--latest-link',
  'out/latest',
];
/** Unlike touch, these hooks make none of the system calls that a trial causes to fail. */
const HOOKS = ['--on-success', "sh -c ': >succeeded'", '--on-failure', "sh -c ': >failed'"];

/** These commands make none of those calls either. */
const BEFORE_AND_AFTER = [
  ...['--before', "sh -c 'echo stop >>log'"],
  ...['--after', "sh -c 'echo first >>log'"],
  ...['--after', "sh -c 'echo second >>log'"],
];
/** The jobs that the trials run. Each has its arguments before the `--`, and the script that its command runs. */
export const TARGETS = {
  new: { words: ['out/<utcnow:%Y>/<utcnow>.gz', '--keep-last', '2'], script: 'exec cat in' },
  replaced: { words: [FIXED], script: 'exec cat in' },
  script: {
    words: [
      'out/<utcnow:%Y>/<utcnow>.gz.age',
      '--keep-last',
      '2',
      '--recipient',
      RECIPIENT,
      ...SCRIPT_OPTIONS,
      ...HOOKS,
      ...BEFORE_AND_AFTER,
    ],
    script: 'cat in >"$0"; exit 1',
    ending: '.gz.age',
  },
};

/** Returns all the arguments for a target. `before` is shell code that its command runs first. */
export function wordsFor(target, before = '') {
  const { words, script } = TARGETS[target];
  const output = target === 'script' ? ['<output>'] : [];
  return [...words, '--checksum', '--report', 'report', '--', 'sh', '-c', before + script, ...output];
}

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

export function seededBytes(length) {
  const random = seededRandom(length);
  return Buffer.from(Uint8Array.from({ length }, () => random() * 256));
}

export class Scene {
  dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'arctee-campaign-')));

  constructor({ bin, staging, target, input }) {
    this.ending = TARGETS[target]?.ending ?? '.gz';
    Object.assign(this, { bin, staging, target, input }, earlierExports(this.ending));
    const { kept, prunable } = this;
    for (const folder of ['out/2020', 'tmp']) fs.mkdirSync(join(this.dir, folder), { recursive: true });
    const sums = { [`${FIXED}.sha256`]: `${sha256(OLD)}  fixed.gz\n`, [`${prunable}.sha256`]: `${sha256(OLD)}  x\n` };
    for (const [path, bytes] of Object.entries({ [kept]: OLD, [prunable]: OLD, [FIXED]: OLD, ...sums, in: input })) {
      fs.writeFileSync(join(this.dir, path), bytes, { mode: 0o640 });
    }
    if (target === 'script') fs.symlinkSync(prunable.slice('out/'.length), join(this.dir, 'out/latest'));
    // Give the file another owner, so that arctee has to call chown when it replaces the file.
    if (process.getuid() === 0) fs.chownSync(join(this.dir, FIXED), 12, 34);
  }

  /** Starts arctee. `wrapper` is a program to run arctee under, such as strace, with its arguments. */
  start(wrapper = [], words = wordsFor(this.target)) {
    const [program, ...args] = [...wrapper, ...commandFor(this.bin, this.staging), ...words];
    // strace counts calls per thread, so Node's thread pool gets only one thread.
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

  /** Returns what the run left (`old`, `new` or `rescued`), and each way in which the run broke the promise. */
  checkFiles({ code, stderr }, { mayLeaveHidden }) {
    const files = this.files();
    const broken = [];
    const { kept, prunable } = this;
    const unwrap = this.target === 'script' ? decrypt : (bytes) => bytes;
    const isWhole = (path) => attempt(() => gunzipSync(unwrap(files.get(path))).equals(this.input));
    const isNewName = (path) =>
      this.target !== 'replaced'
        ? /^out\/20[2-9]\d\/\d{8}T\d{6}Z\.gz(\.age)?$/.test(path) && !path.startsWith('out/2020')
        : path === FIXED;
    let left = 'old';
    for (const [path, bytes] of files) {
      if (['in', 'trace', 'out/latest', 'succeeded', 'failed', 'log'].includes(path)) continue;
      if ([FIXED, kept, prunable].includes(path) && bytes.equals(OLD)) continue;
      if (isNewName(path) || /^out\/\.arctee-rescue-/.test(path)) {
        left = isNewName(path) ? 'new' : 'rescued';
        if (!isWhole(path)) broken.push(`${path} is not whole`);
      } else if (path.endsWith('.sha256')) {
        const subject = files.get(path.slice(0, -7));
        if (!subject || !String(bytes).startsWith(`${sha256(subject)}  `)) broken.push(`${path} is stale`);
      } else if (path === 'report') {
        if (!attempt(() => typeof code !== 'number' || JSON.parse(bytes).exitCode === code))
          broken.push('the report is wrong');
      } else if (!(mayLeaveHidden && path.includes('.arctee-'))) broken.push(`${path} is stray`);
    }
    if (!files.has(kept)) broken.push(`${kept} is gone`);
    if (!files.has(FIXED)) broken.push('the old file is gone');
    if (!files.has(prunable) && left !== 'new') broken.push('an export was pruned with no new one');
    if (code === 0 && left !== 'new') broken.push('exit 0 without the new file');
    if (typeof code === 'number' && code !== 0 && code !== 125) broken.push(`exit ${code}`);
    if (code === 125 && left === 'new' && !/flush the folder/.test(stderr)) broken.push('exit 125 with the new file');
    if (/^(?!arctee: )./m.test(stderr)) broken.push(`it said: ${stderr}`);
    if (this.target === 'script') broken.push(...checkLinkAndHooks(files, left, { code, stderr }));
    if (this.target === 'script' && code !== 'SIGKILL') broken.push(...this.checkAfterCommands(code));
    return { left, broken };
  }

  /**
   * Checks that every --after ran exactly once if a --before has started. A signal may stop the --before command before
   * it writes its line.
   */
  checkAfterCommands(code) {
    const log = String(this.files().get('log') ?? '');
    const isRight = /^(stop\n)?first\nsecond\n$/.test(log) || (log === '' && code !== 0);
    return isRight ? [] : [`--before and --after wrote ${JSON.stringify(log)}`];
  }

  /** Checks that the next run removes any hidden files that this run left. Returns the problems. */
  async checkSweep() {
    const hidden = () => [...this.files().keys()].filter((path) => /(^|\/)\.arctee-(?!rescue)/.test(path));
    if (hidden().length === 0) return [];
    // Wait until --every lets the job run. A skipped run cleans only the template's own folder, and no dated subfolder.
    if (this.target === 'script') await sleep(1000);
    const { code } = await this.start().done;
    return [...(code === 0 ? [] : [`the next run exits ${code}`]), ...hidden().map((path) => `${path} was not swept`)];
  }

  /** Returns true while a process works in the scene's folder. The children of a killed run may still be running. */
  isBusy() {
    return fs
      .readdirSync('/proc')
      .some((pid) => /^\d+$/.test(pid) && attempt(() => fs.readlinkSync(`/proc/${pid}/cwd`) === this.dir));
  }

  close() {
    spawnSync('rm', ['-rf', this.dir]);
  }
}

function checkLinkAndHooks(files, left, { code, stderr }) {
  const broken = [];
  const linked = `out/${files.get('out/latest')}`;
  const hasWarned = /warning: .*(link|flush)/.test(stderr);
  if (!files.has(linked) && !hasWarned) broken.push('the link leads nowhere');
  if (code === 0 && linked.startsWith('out/2020') && !hasWarned) broken.push('the link has not moved');
  if (files.has('succeeded') && left !== 'new') broken.push('--on-success ran without the new file');
  if (code === 0 && (!files.has('succeeded') || files.has('failed'))) broken.push('exit 0 with the wrong hook');
  if (code === 125 && (files.has('succeeded') || !files.has('failed'))) broken.push('exit 125 with the wrong hook');
  return broken;
}

export function writeFiles(folder, files) {
  fs.mkdirSync(folder, { recursive: true });
  for (const [path, bytes] of Object.entries(files)) {
    fs.mkdirSync(`${folder}/${path}`.replace(/[^/]*$/, ''), { recursive: true });
    fs.writeFileSync(`${folder}/${path}`, bytes);
  }
}

/** Returns the content of each regular file and the target of each symlink, by its path within the folder. */
export function filesUnder(folder) {
  const files = new Map();
  for (const entry of fs.readdirSync(folder, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile()) files.set(path.slice(folder.length + 1), fs.readFileSync(path));
    if (entry.isSymbolicLink()) files.set(path.slice(folder.length + 1), fs.readlinkSync(path, 'buffer'));
  }
  return files;
}

export function attempt(test) {
  try {
    return test();
  } catch {
    return false;
  }
}
