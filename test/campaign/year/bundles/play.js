// This folder simulates what a user does with bundles over the years. story.js generates the steps, this file plays
// them with the real library, and stores.js reads the files without arctee. After each step, every export that
// retention would keep must exist byte for byte, in the folder or off-site.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { atTime } from '../machine.js';
import { DAY, FIRST_NIGHT } from '../story.js';
import { hashOf } from '../world.js';
import { exportsIn, filesIn, heldIn, idOf, isBundle } from './stores.js';

const ITEMS = createHash('shake256', { outputLength: 6000 }).digest('hex');
const BAD_DATA = { nothing: '', 'an error page': 'Your token has expired.' };

const monthOf = (ms) => new Date(ms).toISOString().slice(0, 7);
const pick = (list, which) => list[which % list.length];

/** Throws at the first step that breaks a promise. Calls `onStep` with the outcome of each step. */
export async function playBundles({ job, steps }, libraryPath, onStep) {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'arctee-year-')));
  const scene = {
    library: await import(libraryPath),
    bin: join(libraryPath, '../../../bin/arctee.js'),
    root,
    folder: join(root, 'exports'),
    away: join(root, 'away'),
    job: { ...job },
    now: FIRST_NIGHT,
    /** Every export so far, oldest first: { id, ms, hash, data, isGood, isExcused }. */
    exports: [],
    /** The months into which something was restored. Only in these months may two bundles get the same name. */
    restoredMonths: new Set(),
  };
  fs.mkdirSync(scene.folder);
  fs.mkdirSync(scene.away);
  try {
    for (const [index, step] of steps.entries()) {
      try {
        onStep(step, await STEPS[step.step](scene, step));
        checkNothingIsLost(scene);
      } catch (error) {
        throw new Error(`step ${index + 1}: ${error.message.replaceAll(`${root}/`, '')}`, { cause: error });
      }
    }
    await checkReading(scene);
  } finally {
    fs.rmSync(root, { recursive: true });
  }
}

const STEPS = {
  async export(scene, { nights, prints }) {
    for (let night = 0; night < nights; night++) await exportOnce(scene, prints);
    return 'written';
  },
  pause(scene, { days }) {
    scene.now += days * DAY;
    return 'paused';
  },
  compact,
  async 'compact and move the bundles'(scene) {
    await compact(scene);
    const bundles = filesIn(scene.folder).filter(isBundle);
    for (const path of bundles) moveAway(scene, path);
    return bundles.length > 0 ? 'moved' : 'idle';
  },
  'move a file'(scene, { which }) {
    const path = pick(
      filesIn(scene.folder).filter((one) => !isBundle(one)),
      which,
    );
    if (path) moveAway(scene, path);
    return path ? 'moved' : 'idle';
  },
  restore(scene, { which }) {
    const path = pick(filesIn(scene.away), which);
    if (!path || fs.existsSync(join(scene.folder, path))) return 'idle';
    fs.cpSync(join(scene.away, path), join(scene.folder, path), { preserveTimestamps: true });
    for (const { ms } of storedIn(scene, scene.away, path)) scene.restoredMonths.add(monthOf(ms));
    return 'restored';
  },
  /** Gives repack all the files, including bundles, as a user might. The job then switches to the new format too. */
  repack(scene) {
    const paths = filesIn(scene.folder);
    if (scene.job.extension !== '.json.gz' || paths.length === 0) return 'idle';
    spawnSync(process.execPath, [scene.bin, 'repack', ...paths, '--to', 'br', '--remove'], { cwd: scene.folder });
    assert.deepEqual(
      filesIn(scene.folder),
      paths.map((path) => path.replace(/\.gz$/, '.br')),
      'repack is wrong',
    );
    scene.job.extension = '.json.br';
    return 'repacked';
  },
  lose(scene, { which }) {
    const path = pick(filesIn(scene.folder), which);
    if (!path) return 'idle';
    const stored = storedIn(scene, scene.folder, path);
    fs.rmSync(join(scene.folder, path));
    excuseIfGone(scene, stored);
    return 'lost';
  },
};

function templateOf({ folder, job }, extension = job.extension) {
  return join(folder, job.name + extension);
}

async function exportOnce(scene, prints) {
  scene.now += DAY;
  const { now, root, job } = scene;
  const text = BAD_DATA[prints] ?? JSON.stringify({ items: ITEMS, now });
  // R compresses its own files. Level 0 leaves the data uncompressed, so that a bundle can still save space.
  const printed = job.extension === '.rds' ? gzipSync(text, { level: 0 }) : Buffer.from(text);
  fs.writeFileSync(join(root, 'data'), printed);
  const options = { path: templateOf(scene), command: ['cat', join(root, 'data')], mkdir: true };
  const { status, path } = await atTime(now, () => scene.library.runExport(options));
  assert.equal(status, 'written');
  fs.utimesSync(path, now / 1000, now / 1000);
  const id = idOf(relative(scene.folder, path));
  scene.exports.push({ id, ms: now, hash: hashOf(printed), data: Buffer.from(text), isGood: !(prints in BAD_DATA) });
}

async function compact(scene) {
  const { keepWithinDays } = scene.job;
  const here = heldIn(scene.folder);
  const own = ownExports(scene);
  const options = { olderThan: 0, keepWithin: keepWithinDays && keepWithinDays * DAY };
  const outcome = await atTime(scene.now, () => scene.library.compactExports(templateOf(scene), options));
  assert(outcome.ok, `compact has failed: ${outcome.errors[0]?.message}`);

  const left = heldIn(scene.folder);
  const gone = scene.exports.filter((one) => here.has(keyOf(one)) && !left.has(keyOf(one)));
  const lastGood = own.findLast(({ isGood }) => isGood);
  for (const one of gone) {
    assert(
      own.includes(one) && own.at(-1).ms - one.ms > keepWithinDays * DAY,
      `${one.id} is gone, and the rules keep it`,
    );
    assert(one !== lastGood, `${one.id} is gone, and it was the last good export`);
  }
  excuseIfGone(scene, gone);
  if (outcome.deleted.length > 0) return 'expired';
  return outcome.months.some(({ bundle }) => bundle) ? 'compacted' : 'idle';
}

/** Returns the exports in the folder that the job's current template finds. */
function ownExports(scene) {
  const { extension } = scene.job;
  const own = filesIn(scene.folder).filter((path) =>
    isBundle(path) ? path.includes(`${extension}.20`) : path.endsWith(extension),
  );
  const stored = new Set(own.flatMap((path) => storedIn(scene, scene.folder, path)));
  return scene.exports.filter((one) => stored.has(one));
}

/**
 * Moves a file off-site, and overwrites as mv does. Only where the manual says that a name can repeat does this
 * function refuse to overwrite, as the manual's recipe does.
 */
function moveAway(scene, path) {
  const target = join(scene.away, path);
  const mayRepeat = storedIn(scene, scene.folder, path).some(({ ms }) => scene.restoredMonths.has(monthOf(ms)));
  if (mayRepeat && fs.existsSync(target)) return;
  fs.mkdirSync(dirname(target), { recursive: true });
  fs.renameSync(join(scene.folder, path), target);
}

const keyOf = ({ id, hash }) => `${id} ${hash}`;

function storedIn({ exports }, folder, path) {
  const stored = exportsIn(folder, path);
  return exports.filter(({ id }) => stored.has(id));
}

/** Marks the exports that have no copy left as allowed to be missing. Call it after a correct deletion or a loss. */
function excuseIfGone({ folder, away }, exports) {
  const held = heldIn(folder, away);
  for (const one of exports) one.isExcused = !held.has(keyOf(one));
}

function checkNothingIsLost({ folder, away, exports }) {
  const held = heldIn(folder, away);
  const lost = exports.find((one) => !one.isExcused && !held.has(keyOf(one)));
  assert(!lost, `${lost?.id} is neither in the folder nor off-site, with the bytes that it had`);
}

/**
 * Checks that `cat --at` returns the right export from the folder, and warns of a missing month. Then copies the
 * off-site files back, and checks that every export can be restored.
 */
async function checkReading(scene) {
  const own = ownExports(scene);
  for (const { id, ms } of scene.exports) {
    const { data, warnings } = await readAt(scene, templateOf(scene), ms);
    assert.deepEqual(data, own.findLast((one) => one.ms <= ms)?.data, `cat --at is wrong for ${id}`);
    const isMonthEmpty = !own.some((one) => monthOf(one.ms) === monthOf(ms));
    assert(!data || !isMonthEmpty || warnings.length > 0, `cat --at passes over the month of ${id} without a word`);
  }
  for (const path of filesIn(scene.away)) {
    const isTaken = isBundle(path) && fs.existsSync(join(scene.folder, path));
    const name = isTaken ? path.replace(/(_\w+)?\.tar\.zst$/, (_, digest) => `${digest ?? '_'}2.tar.zst`) : path;
    fs.cpSync(join(scene.away, path), join(scene.folder, name));
  }
  const templates = [...new Set([scene.job.extension, scene.job.extension.replace('.br', '.gz')])].map((one) =>
    templateOf(scene, one),
  );
  for (const { id, ms, data } of scene.exports.filter(({ isExcused }) => !isExcused)) {
    const answers = [];
    for (const template of templates) answers.push((await readAt(scene, template, ms)).data);
    assert(
      answers.some((answer) => answer?.equals(data)),
      `arctee cannot restore ${id}`,
    );
  }
}

/** Reads the export at a time. The returned `data` is undefined if there is no export at or before that time. */
async function readAt({ library, now }, template, ms) {
  const warnings = [];
  const options = { at: new Date(ms).toISOString(), onWarning: (warning) => warnings.push(warning) };
  const data = await atTime(now, () => buffer(library.readExport(template, options))).catch((error) => {
    if (!/has no export/.test(error.message)) throw error;
  });
  return { data, warnings };
}
