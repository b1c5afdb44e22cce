// This folder has the code that the tests share. Start here: most tests use the `box` fixture, which is a temporary
// folder and a shell that runs the built arctee. programs.js decides which other programs a test can find. build.js,
// setup.js, suites.js and skip-reporter.js plug into vitest.config.js. archives.ts, zip.ts, months.ts and series.ts
// write test data. cron.ts, mounts.ts, terminal.ts and systemd/ provide places for arctee to run in. The .cjs files are
// preloaded into arctee, to simulate a file system that lacks a feature.
import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test as base, expect } from 'vitest';
import { copyNode } from './node-copy.js';
import { BASIC_PROGRAMS, linkPrograms, remedyFor, systemPath, which } from './programs.js';
import { seededRandom } from './random.js';

export const ROOT = resolve(import.meta.dirname, '../..');
export const BIN = join(ROOT, 'bin/arctee.js');
/** test/platforms/runtimes.js installs these. */
export const NODE_18 = join(ROOT, 'node_modules/.runtimes/node18');
export const NODE_24 = join(ROOT, 'node_modules/.runtimes/node24');
export const BUN = join(ROOT, 'node_modules/.runtimes/bun');
/** A folder with another platform's `node`, and perhaps its `zstd`, to run arctee with. test/platforms sets it. */
export const TARGET = process.env.ARCTEE_TEST_TARGET;
export const NODE = TARGET ? join(TARGET, 'node') : process.execPath;
export const KOFFI = join(ROOT, 'node_modules/koffi');
const DEFAULT_STAGING_MODE = process.platform === 'linux' ? 'nameless' : 'fallback';
/** The modes of staging a file: see `useStagingMode`. The quick suite tests only this system's default mode. */
export const STAGING_MODES =
  process.env.ARCTEE_TEST_SUITE === 'quick' ? [DEFAULT_STAGING_MODE] : ['nameless', 'hidden', 'fallback'];
export const SEED = { seed: 20261221 };

const BASIC_PATH = process.env.PATH;
/** The programs for the library. This folder has a subfolder for each program, and lasts until all tests have ended. */
const LIBRARY_PROGRAMS = join(BASIC_PATH, `.library-${process.pid}`);
const openBoxes = new Set();

/** A temporary folder with an `out/` in it, and a shell there that has the built command on its PATH. */
export class Box {
  root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'arctee-test-')));
  dir = join(this.root, 'work');
  tools = join(this.root, 'tools');
  programs = join(this.root, 'programs');
  searchPath = `${this.programs}:${BASIC_PATH}`;
  libraryPath = [];
  cleanups = [];
  env = {};
  copied = false;

  constructor(private skip) {
    fs.chmodSync(this.root, 0o755);
    fs.mkdirSync(join(this.dir, 'out'), { recursive: true });
    fs.mkdirSync(this.tools);
    fs.symlinkSync(BIN, join(this.tools, 'arctee'));
    this.useNode(NODE);
    openBoxes.add(this);
    updateOwnPath();
  }

  useNode(node) {
    fs.rmSync(join(this.tools, 'node'), { force: true });
    fs.symlinkSync(node, join(this.tools, 'node'));
  }

  /** Switches to a copy of arctee that has no zstd addon, and that any user can read. Returns the copy's folder. */
  useCopy({ koffi = false } = {}) {
    const copy = join(this.root, 'copy');
    const parts = ['bin', 'dist', 'package.json', ...(koffi ? ['node_modules/koffi', 'node_modules/@koromix'] : [])];
    for (const part of parts) fs.cpSync(join(ROOT, part), join(copy, part), { recursive: true });
    fs.rmSync(join(this.tools, 'arctee'));
    fs.symlinkSync(join(copy, 'bin/arctee.js'), join(this.tools, 'arctee'));
    this.copied = true;
    return copy;
  }

  /**
   * Makes arctee stage its files in that mode, and returns the package's folder. `nameless` is the default on Linux.
   * `hidden` has the native system calls but no O_TMPFILE, as on NFS. `fallback` is an install with no native packages.
   */
  useStagingMode(way) {
    if (way === 'fallback') return this.useCopy();
    this.needs(KOFFI, '/proc/self/fd');
    if (way === 'hidden') {
      fs.copyFileSync(join(ROOT, 'test/support/no-tmpfile.cjs'), join(this.root, 'no-tmpfile.cjs'));
      this.env.NODE_OPTIONS = `--require=${join(this.root, 'no-tmpfile.cjs')}`;
    }
    return ROOT;
  }

  /**
   * Puts these programs on the test's PATH. An argument may also be a path that must exist, or `root`. If something is
   * missing, the test is skipped with a note on how to get it. With ARCTEE_TEST_SKIP_NONE set, the test fails instead.
   */
  needs(...things) {
    const optional = things.filter((thing) => !BASIC_PROGRAMS.includes(thing));
    const remedies = new Map(optional.map((thing) => [thing, remedyFor(thing)]));
    const missing = optional.filter((thing) => !isPresent(thing));
    const note = `needs ${missing.join(', ')}: ${missing.map((thing) => remedies.get(thing)).join('; ')}`;
    if (missing.length > 0 && process.env.ARCTEE_TEST_SKIP_NONE) throw new Error(note);
    if (missing.length > 0) this.skip(note);
    const programs = optional.filter(isProgram);
    linkPrograms(programs, this.programs);
    for (const program of programs) {
      const folder = join(LIBRARY_PROGRAMS, program);
      linkPrograms([program], folder);
      this.libraryPath.push(folder);
    }
    updateOwnPath();
  }

  /** Skips the test when arctee runs on TARGET's Node. An emulated Node cannot be copied, and cannot start itself. */
  needsOwnNode() {
    if (TARGET) this.skip();
  }

  /**
   * Gives the test the system's whole PATH, for a toolchain such as gcc or npm. The test must still call `needs` for
   * the programs that it runs directly.
   */
  useSystemPath() {
    this.searchPath = systemPath();
    this.trustRegistry();
  }

  /** Restores the extra CA certificates, for a test that installs packages. A mirror may have its own certificate. */
  trustRegistry() {
    this.env.NODE_EXTRA_CA_CERTS = process.env.ARCTEE_TEST_CA_CERTS;
  }

  /** Returns a prefix for a shell line, which runs the command as a user with no privileges. */
  asNobody() {
    this.needs('root', 'setpriv');
    this.needsOwnNode();
    if (!this.copied) this.useCopy({ koffi: fs.existsSync(KOFFI) });
    this.useNode(copyNode(process.execPath, join(this.root, 'node')));
    return 'setpriv --reuid=65534 --regid=65534 --clear-groups';
  }

  /** Returns a `PATH=...` assignment with only arctee, node and these programs. */
  pathWith(...programs) {
    const folder = fs.mkdtempSync(join(this.root, 'path-'));
    this.needs(...programs);
    linkPrograms(programs, folder);
    return `PATH=${this.tools}:${folder}`;
  }

  async mount(command, folder = 'out') {
    this.needs('root', 'mount', 'umount');
    await this.sh(`${command} ${folder}`);
    this.cleanups.push(() => spawnSync('umount', ['-l', this.path(folder)]));
  }

  /** Starts a shell line in a session of its own, without a terminal, as cron does. */
  start(line) {
    const env = {
      ...process.env,
      NO_COLOR: '',
      ...this.env,
      PATH: `${this.tools}:${this.searchPath}`,
      TZ: 'UTC',
      LC_ALL: 'C.UTF-8',
    };
    const child = spawn('bash', ['-o', 'pipefail', '-ec', `umask 022; ${line}`], {
      cwd: this.dir,
      env,
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    this.cleanups.push(
      () => child.exitCode === null && child.signalCode === null && process.kill(-child.pid, 'SIGKILL'),
    );
    const done = new Promise((settle) =>
      child.on('close', (code, signal) => settle({ code: code ?? signal, ...output })),
    );
    return { child, done, output };
  }

  /** Runs a shell line, which stops at its first failure, and asserts that it exits with `code`. */
  async sh(line, code = 0) {
    const result = await this.start(line).done;
    expect(result.code, `${line}\n${result.stdout.slice(-500)}${result.stderr.slice(-1500)}`).toBe(code);
    return result;
  }

  async out(line, code = 0) {
    return (await this.sh(line, code)).stdout;
  }

  async err(line, code = 0) {
    return (await this.sh(line, code)).stderr;
  }

  path(name) {
    return resolve(this.dir, name);
  }

  read(name) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  write(name, data, mode = 0o644) {
    fs.writeFileSync(this.path(name), data, { mode });
  }

  has(name) {
    return fs.existsSync(this.path(name));
  }

  ls(folder = 'out') {
    return fs.readdirSync(this.path(folder)).sort();
  }

  mode(name) {
    return (fs.statSync(this.path(name)).mode & 0o7777).toString(8);
  }

  waitFor(name, pattern = /[^]/) {
    return until(() => this.has(name) && pattern.test(this.read(name)));
  }

  /** Returns whether the process whose pid is in that file is still running. */
  alive(pidFile) {
    const pid = this.read(pidFile).trim();
    const [program, ...args] =
      process.platform === 'linux' ? ['sed', 's/.*) //', `/proc/${pid}/stat`] : ['/bin/ps', '-o', 'stat=', '-p', pid];
    const state = spawnSync(program, args, { encoding: 'utf8' }).stdout.trim();
    return state !== '' && !state.startsWith('Z');
  }

  close() {
    for (const cleanup of this.cleanups.reverse()) cleanup();
    spawnSync('sh', ['-c', 'chmod -R u+rwx "$0"; rm -rf "$0"', this.root]);
    openBoxes.delete(this);
    updateOwnPath();
  }
}

/**
 * Gives this process, in which the library runs, a PATH with the programs of all running tests. The programs are
 * outside the boxes, since another test's box may close after the library has found a program but before it starts the
 * program.
 */
function updateOwnPath() {
  const folders = new Set([...openBoxes].flatMap((box) => box.libraryPath));
  process.env.PATH = [...folders, BASIC_PATH].join(':');
}

function isProgram(thing) {
  return thing !== 'root' && !thing.startsWith('/');
}

function isPresent(thing) {
  if (isProgram(thing)) return which(thing) !== undefined;
  return thing === 'root' ? process.getuid() === 0 : fs.existsSync(thing);
}

export const test = base.extend({
  box: async ({ skip }, use) => {
    const box = new Box(skip);
    await use(box);
    box.close();
  },
});

export async function until(condition, longest = 60_000) {
  for (const deadline = Date.now() + longest; !(await condition()); await sleep(20)) {
    if (Date.now() > deadline) throw new Error(`never happened: ${condition}`);
  }
}

/** Returns bytes that do not compress. The same seed gives the same bytes. */
export function noise(length, seed = 1) {
  const bytes = Buffer.alloc(length);
  const random = seededRandom(seed);
  for (let at = 0; at < length; at++) bytes[at] = random() * 256;
  return bytes;
}
