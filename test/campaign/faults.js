// Uses strace to make system calls fail. A fault trial fails one call. A refusal trial fails every call of one kind, as
// on a file system that does not support that kind.
import fs from 'node:fs';
import { join } from 'node:path';
import { STAGINGS } from './installs.js';
import { Scene, seededBytes, TARGETS } from './scene.js';

/** The calls that a file system may not support, grouped by purpose. Such a call may fail with any errno. */
export const OPTIONAL_CALLS = {
  'hard links': ['link', 'linkat'],
  'renaming without replacing': ['renameat2'],
  'reading attributes': ['listxattr', 'getxattr'],
  'writing attributes': ['fsetxattr', 'fremovexattr'],
  owners: ['fchown'],
  modes: ['fchmod', 'chmod', 'fchmodat'],
  times: ['utimensat'],
  'the size of the disk': ['statfs'],
};
export const ALL_OPTIONAL = Object.values(OPTIONAL_CALLS).flat();
export const ERRNOS = ['EIO', 'EPERM', 'ENOSYS', 'EOPNOTSUPP', 'ENOSPC', 'ESTALE'];

export const CALLS = [
  ...ALL_OPTIONAL,
  'pwrite64',
  'fsync',
  'fdatasync',
  'rename',
  'renameat',
  'unlink',
  'unlinkat',
  'mkdir',
  'mkdirat',
  'rmdir',
  'symlink',
  'symlinkat',
];
const NO_PROBE = join(import.meta.dirname, '../support/no-probe.cjs');
const SMALL = seededBytes(100_000);
/** Large enough that arctee flushes in the background while it is still writing. */
const LARGE = seededBytes(18 << 20);

/** Formats a list of calls for strace. `?` makes strace ignore a call that this architecture does not have. */
export const callSet = (calls) => calls.map((call) => `?${call}`).join();

async function traced(scene, options) {
  const strace = [
    'strace',
    '-f',
    '-qq',
    '-y',
    '-s0',
    '-o',
    'trace',
    '-e',
    `trace=${callSet(CALLS)}`,
    '-e',
    'signal=none',
  ];
  const result = await scene.start([...strace, ...options]).done;
  return { ...result, lines: fs.readFileSync(`${scene.dir}/trace`, 'utf8').split('\n') };
}

function everyScene(bin, input, stagings = STAGINGS) {
  return stagings.flatMap((staging) => Object.keys(TARGETS).map((target) => ({ bin, staging, target, input })));
}

const isStaged = (line) => /<[^>]*\/(#\d+|\.arctee-[^>/]*\.tmp)>/.test(line);
const isFolderSync = (line) => /fsync\(\d+<[^>]*\/out(\/\d+)?>/.test(line);

/**
 * Checks that the file gets a hidden name, an fsync and its final name, and then the folder an fsync, in that order.
 */
function checkOrder(lines) {
  const named = lines.findIndex((line) => /(link|rename)\w*\(.*"out\/[^"]*\.gz(\.age)?".*= 0/.test(line));
  const folder = /"(out[^"]*)\/[^"/]*\.gz(\.age)?"/.exec(lines[named])?.[1];
  const changes = lines.slice(0, named).filter((line) => !/(list|get)xattr|statfs/.test(line));
  const before = changes.findLast((line) => isStaged(line) || / link\w*\(.*\.tmp".*= 0/.test(line)) ?? '';
  const after = lines.slice(named + 1).find((line) => /fsync|pwrite/.test(line)) ?? '';
  return [
    ...(/ fsync\(.*= 0/.test(before) ? [] : ['named before it was flushed']),
    ...(after.includes(`/${folder}>`) ? [] : ['the folder was not flushed']),
  ];
}

/** Returns one trial for each error and for each call that a run without faults makes. */
export async function faultTrials(bin, stagings) {
  const trials = [];
  for (const setting of [...everyScene(bin, SMALL, stagings), ...everyScene(bin, LARGE, stagings)]) {
    const scene = new Scene(setting);
    const clean = await traced(scene, []);
    const { broken } = scene.checkFiles(clean, { mayLeaveHidden: false });
    scene.close();
    const label = `${setting.staging} ${setting.target}`;
    const checkResult = {
      left: 'new',
      broken: [...broken, ...checkOrder(clean.lines), ...(clean.code === 0 ? [] : ['it failed'])],
    };
    trials.push({ kind: 'order of calls', label, run: async () => checkResult });
    for (const call of setting.input === LARGE ? ['fdatasync'] : CALLS) {
      const count = clean.lines.filter((line) => line.includes(` ${call}(`)).length;
      for (let nth = 1; nth <= count; nth++) {
        for (const error of ['ENOSPC', 'EIO']) {
          const run = () => inject(setting, call, nth, error);
          trials.push({ kind: `failed ${call}`, label: `${label}, number ${nth}, ${error}`, run });
        }
      }
    }
  }
  return trials;
}

async function inject(setting, call, nth, error) {
  const scene = new Scene(setting);
  const result = await traced(scene, ['-e', `inject=${call}:error=${error}:when=${nth}`]);
  const { left, broken } = scene.checkFiles(result, { mayLeaveHidden: /^(unlink|rmdir)/.test(call) });
  const at = result.lines.findIndex((line) => line.includes('(INJECTED)'));
  // If another thread interrupts a call, strace splits the call over two lines.
  const hit = result.lines.slice(0, at + 1).findLast((line) => line.includes(` ${call}(`)) ?? '';
  const namedBefore = result.lines
    .slice(0, at)
    .some((line) => /(link|rename)\w*\(.*\.gz(\.age)?".*= 0/.test(line) && !/unlink/.test(line));
  if (/pwrite|sync/.test(call) && isStaged(hit) && !namedBefore && left !== 'old')
    broken.push('data was kept after a failed write or flush');
  if (isFolderSync(hit) && !namedBefore && left === 'new') broken.push('it went on after a failed flush of a folder');
  const firstAfterNaming =
    namedBefore && !result.lines.slice(0, at).some((line) => line.includes('.sha256') && /rename/.test(line));
  if (isFolderSync(hit) && firstAfterNaming && result.code !== 125)
    broken.push('exit 0 after a failed flush of the folder');
  if (ALL_OPTIONAL.includes(call) && result.code !== 0) broken.push('an optional call has failed the run');
  broken.push(...(await scene.checkSweep()));
  scene.close();
  return { left: at === -1 ? 'not reached' : left, broken };
}

/** Returns, for each feature that a file system may lack, the strace options that simulate the lack. */
function refusalsIn(dir) {
  const throughout = (calls, errno) => ['-e', `inject=${callSet(calls)}:error=${errno}`];
  const kinds = Object.entries({ ...OPTIONAL_CALLS, 'all optional calls': ALL_OPTIONAL });
  const onFolders = ['/out', '/out/2020', ''].flatMap((folder) => ['-P', dir + folder]);
  return Object.fromEntries([
    ...kinds.flatMap(([what, calls]) => ERRNOS.map((errno) => [`${what}, ${errno}`, throughout(calls, errno)])),
    ['fdatasync', throughout(['fdatasync'], 'EINVAL')],
    ['folder fsync', [...throughout(['fsync'], 'EINVAL'), ...onFolders]],
    // strace cannot select a call by its flags, so a preloaded script makes this one fail.
    [
      'the probe for the default mode',
      ['-E', `NODE_OPTIONS=--require=${NO_PROBE}`, ...throughout(ALL_OPTIONAL, 'EIO')],
    ],
  ]);
}

export function refusalTrials(bin) {
  return everyScene(bin, SMALL).flatMap((setting) =>
    Object.keys(refusalsIn('')).map((what) => ({
      kind: 'refusal',
      label: `${setting.staging} ${setting.target}, ${what}`,
      async run() {
        const scene = new Scene(setting);
        const result = await traced(scene, refusalsIn(scene.dir)[what]);
        const { left, broken } = scene.checkFiles(result, { mayLeaveHidden: false });
        scene.close();
        if (result.code !== 0 || result.stderr !== '') broken.push(`it did not succeed quietly: ${result.stderr}`);
        return { left: result.lines.some((line) => line.includes('(INJECTED)')) ? left : 'not reached', broken };
      },
    })),
  );
}
