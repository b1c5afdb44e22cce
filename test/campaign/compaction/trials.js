// Runs compact under strace. Each call that reads an export or changes the disk fails in turn. Other trials kill
// compact at each call that changes the disk, or make one write store wrong bytes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { ALL_OPTIONAL, CALLS, callSet, ERRNOS } from '../faults.js';
import { commandFor, STAGINGS } from '../installs.js';
import { filesUnder, writeFiles } from '../scene.js';
import { EXPORTS, isBundle, checkFolder, checkNextRun, TEMPLATE } from './scene.js';

const READS = ['openat', 'pread64'];
const TRACED = callSet([...CALLS, ...READS, 'fadvise64']);

/** What strace does to a call, for each kind of trial. */
const DISK_FAULTS = {
  'a full disk': 'error=ENOSPC',
  'an I/O error': 'error=EIO',
  'a kill': 'signal=KILL',
  'a write that the disk garbles': 'poke_enter=@arg2=0102030405',
};

function harmsFor(call) {
  if (READS.includes(call)) return ['an I/O error'];
  return Object.keys(DISK_FAULTS).slice(0, call === 'pwrite64' ? 4 : 3);
}

/** Runs compact in a new folder, and checks the result. `only` limits strace to the calls on these paths in `out/`. */
async function runTraced(command, { inject, only = [] }) {
  const cwd = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'arctee-campaign-')));
  const out = join(cwd, 'out');
  try {
    writeFiles(out, EXPORTS);
    const options = ['-f', '-qq', '-y', '-s0', '-o', 'trace', '-e', `trace=${TRACED}`, '-e', 'signal=none'];
    if (inject) options.push('-e', `inject=${inject}`);
    options.push(...only.flatMap((path) => ['-P', join(out, path)]));
    // strace counts calls per thread, so Node's thread pool gets only one thread.
    const env = { PATH: process.env.PATH, UV_THREADPOOL_SIZE: '1' };
    const words = [...options, ...command, 'compact', join(cwd, TEMPLATE)];
    const child = spawn('strace', words, { cwd, env, stdio: ['ignore', 'ignore', 'pipe'], timeout: 150_000 });
    const [stderr, [code, signal]] = await Promise.all([text(child.stderr), once(child, 'close')]);
    const files = filesUnder(out);
    const { left, broken } = checkFolder(files);
    broken.push(...checkOutcome(code ?? signal, stderr, left), ...checkNextRun(command, out));
    const lines = fs.readFileSync(join(cwd, 'trace'), 'utf8').split('\n');
    return { left, broken, lines, ending: code ?? signal, bundles: [...files.keys()].filter(isBundle) };
  } finally {
    fs.rmSync(cwd, { recursive: true });
  }
}

function checkOutcome(ending, stderr, left) {
  const broken = [];
  if (![0, 1, 'SIGKILL'].includes(ending)) broken.push(`it ended with ${ending}`);
  if (ending === 0 && left !== 'new') broken.push('exit 0 with the job not done');
  if (ending === 1 && stderr === '') broken.push('it failed in silence');
  if (/^(?!arctee: |strace: )./m.test(stderr)) broken.push(`it said: ${stderr}`);
  return broken;
}

/**
 * Checks the order of the calls before the first export is deleted. The bundle must be flushed and get its name, its
 * folder must be flushed, and the bundle must be read back from the disk.
 */
function checkOrder(lines, staging) {
  const steps = [
    /fsync\(\d+<[^>]*\/(#\d+|\.arctee-[^>/]*\.tmp)>/,
    /(link|rename)\w*\(.*\.tar\.zst"/,
    /fsync\(\d+<[^>]*\/compacted>/,
    ...(staging === 'fallback' ? [] : [/fadvise64\(.*\.tar\.zst>.*DONTNEED/]),
    /pread64\(.*\.tar\.zst>/,
  ];
  let rest = lines.slice(
    0,
    lines.findIndex((line) => /unlink.*\.gz"/.test(line)),
  );
  for (const step of steps) {
    const at = rest.findIndex((line) => step.test(line));
    if (at === -1) return [`an export was deleted before ${step}`];
    rest = rest.slice(at);
  }
  return [];
}

/** Returns the highest number of times that any one thread made that call. */
function countCalls(lines, call) {
  const threads = lines.filter((line) => line.includes(` ${call}(`)).map((line) => parseInt(line));
  return Math.max(0, ...threads.map((thread) => threads.filter((other) => other === thread).length));
}

export async function compactionTrials(bin, stagings = STAGINGS) {
  const trials = [];
  for (const staging of stagings) {
    const command = commandFor(bin, staging);
    const clean = await runTraced(command, {});
    const broken = [...clean.broken, ...checkOrder(clean.lines, staging), ...(clean.ending === 0 ? [] : ['it failed'])];
    trials.push({ kind: 'compact: order of calls', label: staging, run: async () => ({ left: clean.left, broken }) });
    for (const errno of ERRNOS) {
      const run = () => runWithoutOptionalCalls(command, errno);
      trials.push({ kind: 'compact: no optional call works', label: `${staging}, ${errno}`, run });
    }
    // Only reads of exports and bundles are made to fail, so that Node can still load its modules.
    const stored = [...Object.keys(EXPORTS), ...clean.bundles];
    const reads = await runTraced(command, { only: stored });
    for (const call of [...CALLS, ...READS]) {
      const [{ lines }, only] = READS.includes(call) ? [reads, stored] : [clean, []];
      for (let nth = 1; nth <= countCalls(lines, call); nth++) {
        for (const harm of harmsFor(call)) {
          const run = () => runHarmed(command, { inject: `${call}:${DISK_FAULTS[harm]}:when=${nth}`, only });
          trials.push({ kind: `compact: ${harm}`, label: `${staging}, ${call} number ${nth}`, run });
        }
      }
    }
  }
  return trials;
}

async function runHarmed(command, harm) {
  const { left, broken, lines, ending } = await runTraced(command, harm);
  const isReached = ending === 'SIGKILL' || lines.some((line) => line.includes('(INJECTED'));
  return { left: isReached ? left : 'not reached', broken };
}

async function runWithoutOptionalCalls(command, errno) {
  const { left, broken, ending } = await runTraced(command, { inject: `${callSet(ALL_OPTIONAL)}:error=${errno}` });
  return { left, broken: ending === 0 ? broken : [...broken, 'it failed'] };
}
