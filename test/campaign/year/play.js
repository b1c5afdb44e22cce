// Plays a story with the real library, and compares each night with the model.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { basename, join, relative } from 'node:path';
import { isCompactionDue, playCompaction } from './compaction.js';
import { isGood, Model } from './model.js';
import { keptOf } from './retention.js';
import { nightsOf } from './story.js';
import { World } from './world.js';

/** Throws at the first night that breaks a promise. Calls `onNight` with the outcome of each night. */
export async function play(story, libraryPath, onNight) {
  const world = new World(await import(libraryPath), libraryPath);
  const model = new Model();
  try {
    const played = [];
    for (const night of nightsOf(story)) {
      const fail = (error) => {
        throw new Error(`night ${night.number}: ${error.message.replaceAll(`${world.folder}/`, '')}`);
      };
      if (isCompactionDue(night, played)) onNight(night, await playCompaction(world, model, night, played).catch(fail));
      onNight(night, await playNight(world, model, night).catch(fail));
      played.push(night);
    }
  } finally {
    world.close();
  }
}

async function playNight(world, model, night) {
  const template = world.templateOf(night.job);
  const data = model.dataFor(night);
  const reportBefore = world.readReport();
  const rightEndings = model.endingsFor(night, template, data, reportBefore?.template === template);

  const result = await world.run(night, data);

  const { outcome } = result;
  const ending = outcome ? `${outcome.status} ${outcome.exitCode}` : 'killed';
  const isRight = !outcome || rightEndings.includes(ending);
  assert(isRight, `it ended as ${ending}, and not as ${rightEndings.join(' or ')} (${outcome?.error?.message})`);
  const scene = { world, model, night, template, data, reportBefore, files: world.listFiles(), ...result };
  await learnNewExport(scene);
  checkUpload(scene);
  checkDeletions(scene);
  checkWhatIsLeft(scene);
  if (outcome) await checkOutcome(scene);
  if (outcome && night.job.report) checkReport(scene);
  if (outcome && night.job.hooks) checkHooks(scene);
  if (night.job.report) await checkAlarm(scene);
  return ending;
}

/**
 * Checks that a new export restores to tonight's data, and adds it to the model. Later checks compare only its hash.
 */
async function learnNewExport({ world, model, night, template, data, files, outcome }) {
  const isNew = (path) => isExportName(world, path) && !model.onDisk().some((one) => one.path === path);
  const fresh = [...files.keys()].filter(isNew);
  const mayWrite = !outcome || outcome.status === 'written' || outcome.exitCode === 69;
  assert(fresh.length <= Number(mayWrite), `it has left ${fresh}`);
  assert(outcome?.status !== 'written' || outcome.path === fresh[0], 'it says written, but no such export is new');
  for (const path of fresh) {
    assert((await world.restore(path)) === data, `${path} does not restore to what the command printed`);
    // The kernel set the file's times from the real clock, so change them to the simulated time.
    fs.utimesSync(path, night.now / 1000, night.now / 1000);
    const facts = { isGood: isGood(night), isPlain: !night.job.encrypts, hash: files.get(path) };
    model.exports.push({ path, template, ms: night.now, data, ...facts });
  }
}

function checkUpload({ world, model, night, outcome, uploaded = [] }) {
  const hidden = uploaded.find((path) => isHidden(world, path));
  assert(!hidden, `the upload has found ${hidden}`);
  for (const one of model.exports) one.isUploaded ||= uploaded.includes(one.path);
  if (night.job.upload && hasSucceeded(outcome)) assert(uploaded.includes(outcome.path), 'exit 0 without an upload');
}

function checkDeletions({ model, night, template, files, outcome }) {
  const { job, now } = night;
  const ranked = model.ranked(template, now);
  const kept = keptOf(ranked, job);
  const gone = model.onDisk().filter(({ path }) => !files.has(path));
  for (const one of gone) {
    assert(!outcome || hasSucceeded(outcome), `${one.path} was deleted by a run that did not succeed`);
    assert(one.isMember || !model.lastGood().includes(one), `${one.path} was deleted, and it was the last good export`);
    assert(kept && ranked.includes(one) && !kept.has(one), `${one.path} was deleted, and the rules keep it`);
    assert(!job.upload || one.isUploaded, `${one.path} was deleted before it was uploaded`);
    one.isDeleted = true;
  }
  if (!outcome) return;
  assert.deepEqual(outcome.deleted.toSorted(), gone.map(({ path }) => path).sort(), 'it misnames what it deleted');
  if (!kept || !hasSucceeded(outcome)) return;
  // Retention must also delete what no rule keeps. But it may keep any export that is newer than the last good export.
  const lastGood = ranked.find((one) => one.isGood);
  const overdue = ranked.find((one) => one.ms < lastGood?.ms && !kept.has(one) && !one.isDeleted);
  assert(!overdue, `${overdue?.path} is still there, and no rule keeps it`);
}

function checkWhatIsLeft({ world, model, night, files, outcome }) {
  for (const { path, hash } of model.onDisk()) assert(files.get(path) === hash, `${path} has changed`);
  assert.deepEqual(world.listBundles(), model.bundles, 'an export has touched a bundle');
  for (const path of files.keys()) {
    if (path.endsWith('.sha256') && files.has(path.slice(0, -7))) {
      assert(fs.readFileSync(path, 'utf8').startsWith(files.get(path.slice(0, -7))), `${path} is stale`);
    }
    // A killed run may leave hidden files. The next run removes them.
    assert(!outcome || !isHidden(world, path), `${path} is left behind`);
    if (night.job.encrypts) checkIsSecret(world, model, path);
  }
}

function checkIsSecret(world, model, path) {
  const text = fs.readFileSync(path, 'latin1');
  const isEncrypted = text === '' || text.startsWith('age-encryption.org/');
  const isArcteeSideFile = /^([0-9a-f]{64} |\{\s*"status")/.test(text);
  const isFromBefore = model.exports.some((one) => one.path === path && one.isPlain);
  // After a kill, the folder of --via-file contains the command's unencrypted output. Only this user may read it.
  const [top] = relative(world.folder, path).split('/');
  const stats = fs.statSync(join(world.folder, top));
  const isCommandsOwn = isHidden(world, path) && stats.isDirectory() && (stats.mode & 0o077) === 0;
  assert(isEncrypted || isArcteeSideFile || isFromBefore || isCommandsOwn, `${path} is not encrypted`);
}

async function checkOutcome({ world, model, night, data, outcome }) {
  if (outcome.exitCode !== 0 && outcome.exitCode !== 69) return;
  const named = model.onDisk().find(({ path }) => path === outcome.path);
  assert(named, `it vouches for ${outcome.path}, which is not there`);
  assert(outcome.tries === 0 || named.data === data, `${outcome.path} does not hold tonight's data`);
  if (outcome.status === 'skipped' || night.mishap === 'the disk is full') return;
  if (night.job.link) assert(fs.realpathSync(world.linkPath) === outcome.path, 'the link points elsewhere');
  if (night.job.checksum) assert(fs.existsSync(`${outcome.path}.sha256`), `${outcome.path} has no checksum`);
}

/** On a full disk, a report can be written only into the space of an earlier report. */
function hasNoRoomForReport(night, reportBefore) {
  return night.mishap === 'the disk is full' && !reportBefore;
}

function checkReport({ world, night, template, outcome, reportBefore }) {
  const report = world.readReport();
  if (hasNoRoomForReport(night, reportBefore)) {
    assert.equal(report, reportBefore, 'a full disk has left a broken report');
    assert.match(outcome.warnings.join(), /report/, 'nothing says that the report was not written');
    return;
  }
  assert.deepEqual(gistOf(report), gistOf(outcome), 'the report differs from the outcome');
  const own = reportBefore?.template === template ? reportBefore : undefined;
  const success = hasSucceeded(outcome) ? new Date(night.now).toISOString() : (own?.lastSuccessAt ?? null);
  const failuresBefore = hasSucceeded(outcome) ? 0 : (own?.failuresInARow ?? 0);
  const failures = failuresBefore + Number(outcome.exitCode !== 0);
  assert.deepEqual([report.lastSuccessAt, report.failuresInARow], [success, failures], 'the report miscounts');
}

/** Checks the state that `status` gives the job. A skipped run does not change whether the job counts as failed. */
async function checkAlarm({ world, night, template, outcome, reportBefore }) {
  if (!outcome || hasNoRoomForReport(night, reportBefore)) return;
  const hadFailed = reportBefore?.template === template && reportBefore.failuresInARow > 0;
  const hasFailed = outcome.status === 'skipped' ? hadFailed : outcome.exitCode !== 0;
  const { series } = await world.status(night.now);
  const failed = series.filter(({ state }) => state === 'failed');
  assert.equal(failed.length, Number(hasFailed), `status has ${failed.length} failed jobs`);
  if (!hasSucceeded(outcome)) return;
  const row = series.find(({ newest }) => newest === outcome.path);
  assert(row?.state !== 'late', `status calls the job late as it succeeds: ${row?.reason}`);
}

function checkHooks({ outcome, hooks }) {
  const called = Object.keys(hooks).filter((name) => hooks[name] !== undefined);
  const due = { skipped: [], failed: ['failure'] }[outcome.status] ?? ['success'];
  assert.deepEqual(called, due, `it ended as ${outcome.status}, and called the hooks for: ${called}`);
  for (const name of called)
    assert.deepEqual(gistOf(JSON.parse(hooks[name])), gistOf(outcome), 'a hook is misinformed');
}

function gistOf({ status, exitCode, path, deleted }) {
  return { status, exitCode, path, deleted };
}

function hasSucceeded(outcome) {
  return outcome?.status === 'written' || outcome?.status === 'unchanged';
}

function isHidden(world, path) {
  return relative(world.folder, path).includes('.arctee-');
}

function isExportName(world, path) {
  return !isHidden(world, path) && !basename(path).endsWith('.sha256') && path !== world.reportPath;
}
