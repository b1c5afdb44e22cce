// This folder simulates power cuts. A guest kernel (guest.js and guest.sh) runs each job of jobs.js, while every write
// to its disk is logged. To make a cut, this file replays the log up to some write onto a fresh disk (write-log.js).
// The guest then recovers that disk and copies its files out, and jobs.js checks them.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { commandFor } from '../installs.js';
import { filesUnder } from '../scene.js';
import { runInGuest } from './guest.js';
import { INPUT, JOBS, checkCut } from './jobs.js';
import { readWriteLog, replay } from './write-log.js';

const MIB = 1024 * 1024;
const EXT4 = ['mkfs.ext4', '-q', '-b', '4096', '-E', 'lazy_itable_init=0,lazy_journal_init=0'];

/** How to create the disk for each file system. For NFS, this is the server's disk. */
export const SYSTEMS = {
  btrfs: { size: 128 * MIB, make: ['mkfs.btrfs', '-q'] },
  ext4: { size: 32 * MIB, make: EXT4 },
  'ext4-nojournal': { size: 32 * MIB, make: [...EXT4, '-O', '^has_journal'] },
  xfs: { size: 300 * MIB, make: ['mkfs.xfs', '-q'] },
  nfs: { size: 32 * MIB, make: EXT4 },
};

const copyImage = (from, to) => execFileSync('cp', ['--sparse=always', from, to]);

function createSparse(path, size) {
  fs.writeFileSync(path, '');
  fs.truncateSync(path, size);
}

function makeDisk(work, system) {
  const { size, make } = SYSTEMS[system];
  createSparse(join(work, system), size);
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  execFileSync(make[0], [...make.slice(1), join(work, system)], { env, stdio: 'ignore' });
}

function prepareRun(work, bin, { name, system, staging, job }) {
  const folder = join(work, name);
  JOBS[job].prepare(join(folder, 'before'));
  const command = commandFor(bin, staging).map((word) => `'${word}'`);
  fs.writeFileSync(join(folder, 'job'), `exec ${command.join(' ')} ${JOBS[job].words} >/dev/null\n`);
  copyImage(join(work, system), join(folder, 'disk'));
  createSparse(join(folder, 'log'), 32 * MIB);
}

/** Returns up to `count` different random integers that are at least `from` and less than `to`. */
function draw(count, from, to, random) {
  const all = Array.from({ length: to - from }, (_, index) => ({ value: from + index, key: random() }));
  all.sort((a, b) => a.key - b.key);
  return all.slice(0, count).map(({ value }) => value);
}

/**
 * Makes a disk image for each cut: one exactly at arctee's exit, and others at random writes before and after it. The
 * writes after the exit are data that was still in memory at the exit.
 */
function makeCuts(work, run, { before, after }, random) {
  const folder = join(work, run.name);
  const status = Number(fs.readFileSync(join(folder, 'status'), 'utf8'));
  const stderr = fs.readFileSync(join(folder, 'stderr'), 'utf8');
  if (status !== (JOBS[run.job].status ?? 0)) throw new Error(`${run.name} exited ${status}: ${stderr}`);
  const { writes, marks } = readWriteLog(join(folder, 'log'));
  const earlier = draw(before, marks.start, marks.exit, random);
  const later = draw(after, marks.exit + 1, writes.length + 1, random);
  return [...earlier, marks.exit, ...later].map((count) => {
    const image = `${run.name}/cut-${count}`;
    copyImage(join(work, run.system), join(work, image));
    replay(writes.slice(0, count), join(work, image));
    return { ...run, image, isAfterExit: count >= marks.exit, moment: `write ${count}, the exit at ${marks.exit}` };
  });
}

function checkRecoveredDisk(work, bin, cut) {
  const recovered = join(work, `${cut.image}.out`);
  const before = filesUnder(join(work, cut.name, 'before'));
  const found = { before, out: recovered, isAfterExit: cut.isAfterExit, command: commandFor(bin, cut.staging) };
  const checkResult = fs.existsSync(recovered)
    ? checkCut(JOBS[cut.job], { ...found, files: filesUnder(recovered) })
    : { left: 'old', broken: ['the disk could not be read'] };
  const kind = `power cut ${cut.isAfterExit ? 'after' : 'before'} the exit, ${cut.system}`;
  return { kind, label: `${cut.staging} ${cut.job}, ${cut.moment}`, ...checkResult };
}

/** Runs every job in every staging mode on every file system, and returns a result for each cut. */
export async function cutPower(bin, { systems, stagings, jobs, cuts: counts }, random) {
  const work = fs.mkdtempSync(join(tmpdir(), 'arctee-power-'));
  try {
    fs.writeFileSync(join(work, 'input'), INPUT);
    const runs = systems.flatMap((system) =>
      stagings.flatMap((staging) => jobs.map((job) => ({ name: `${system}-${staging}-${job}`, system, staging, job }))),
    );
    for (const system of systems) makeDisk(work, system);
    for (const run of runs) prepareRun(work, bin, run);
    await runInGuest(
      work,
      runs.map(({ name, system }) => `record ${name} ${system}`),
    );
    const cuts = runs.flatMap((run) => makeCuts(work, run, counts, random));
    await runInGuest(
      work,
      cuts.map(({ image, system }) => `look ${image} ${system}`),
    );
    return cuts.map((cut) => checkRecoveredDisk(work, bin, cut));
  } finally {
    fs.rmSync(work, { recursive: true });
  }
}
