// Plays the monthly compact of a story, and compares the result with the model.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { relative } from 'node:path';
import { DAY } from './story.js';

const monthOf = (ms) => new Date(ms).toISOString().slice(0, 7);

/** Returns true on the first night of a month. compact then runs before the export, and has the same mishap. */
export function isCompactionDue(night, earlierNights) {
  const last = earlierNights.at(-1);
  return night.job.compactsAfterDays !== undefined && last !== undefined && monthOf(last.now) !== monthOf(night.now);
}

/** Runs compact and checks the result. Returns a short name for the outcome. */
export async function playCompaction(world, model, night, earlierNights) {
  const scene = { world, model, night, template: world.templateOf(night.job) };
  await checkEachNight(scene, earlierNights);
  const alarmBefore = await alarmOf(scene);

  const outcome = await world.compact(night);

  await learnMembers(scene);
  const gone = checkDeletions(scene);
  await checkEachNight(scene, earlierNights);
  const alarm = await alarmOf(scene);
  assert.equal(alarm.count, alarmBefore.count, 'status counts other exports than before');
  assert(alarm.isRaised || !alarmBefore.isRaised, 'compact has cleared the alarm');
  if (!outcome) return 'compact killed';
  const named = outcome.months.flatMap(({ compacted }) => compacted);
  assert.deepEqual(named.sort(), gone.sort(), 'compact misnames what it deleted');
  assert(outcome.ok || night.mishap === 'the disk is full', `compact has failed: ${outcome.errors[0]?.message}`);
  if (!outcome.ok) return 'compact failed';
  checkIsDone(scene, alarm);
  return gone.length > 0 ? 'compacted' : 'nothing to compact';
}

/** Checks that `cat --at` returns each night's export, or the export before it if that night's export is gone. */
async function checkEachNight({ world, model, night, template }, earlierNights) {
  const history = model.history(template, night.now);
  for (const { number, now: at } of earlierNights) {
    const right = history.find(({ ms }) => ms <= at)?.data ?? 'refused';
    const given = await world.restoreAt(template, at, night.now).catch((error) => error.kind);
    assert(given === right, `cat --at is wrong for night ${number}`);
  }
}

async function alarmOf({ world, night, template }) {
  const { series } = await world.status(night.now, template);
  const states = series.map(({ state }) => state);
  const everything = await world.status(night.now);
  const own = everything.series.find((one) => one.template.includes('/compacted/'));
  assert(!own, `status takes ${own?.template} for a job`);
  const isRaised = states.some((state) => !['ok', 'unknown'].includes(state));
  return { count: series[0]?.count, isRaised };
}

/** Adds new bundles to the model. A bundle must be complete from the moment that it has a name, and never change. */
async function learnMembers({ world, model, night, template }) {
  const bundles = world.listBundles();
  for (const [path, hash] of model.bundles) assert(bundles.get(path) === hash, `${path} has changed`);
  for (const [path, hash] of bundles) {
    if (model.bundles.has(path)) continue;
    model.bundles.set(path, hash);
    for (const name of world.membersOf(path)) {
      const one = model.ranked(template, night.now).find((own) => relative(world.folder, own.path).startsWith(name));
      assert(one?.isPlain && !one.isMember, `${name} does not belong in ${path}`);
      one.isMember = true;
    }
  }
}

function checkDeletions({ world, model, night, template }) {
  const newestTwo = model.ranked(template, night.now).slice(0, 2);
  const gone = model.onDisk().filter(({ path }) => !fs.existsSync(path));
  for (const one of gone) {
    assert(one.isMember, `compact has deleted ${one.path}, which is in no bundle`);
    assert(!newestTwo.includes(one), `compact has deleted ${one.path}, one of the newest two`);
    assert(isDue(one, night), `compact has deleted ${one.path} too early`);
    one.isDeleted = true;
  }
  const hasLink = fs.lstatSync(world.linkPath, { throwIfNoEntry: false }) !== undefined;
  assert(!hasLink || !gone.some(({ path }) => path.endsWith(fs.readlinkSync(world.linkPath))), 'the link is broken');
  return gone.map(({ path }) => path);
}

/**
 * Checks that no due month has more than three good exports left as files. Three exports share enough data to be worth
 * a bundle, and --latest-link may point to one more. While the alarm is raised, compact may have to leave them all.
 */
function checkIsDone({ model, night, template }, alarm) {
  if (alarm.isRaised) return;
  const left = model.ranked(template, night.now).slice(2);
  const due = left.filter((one) => one.isPlain && one.isGood && isDue(one, night));
  const months = due.map(({ ms }) => monthOf(ms));
  const missed = months.find((month) => months.filter((other) => other === month).length > 3);
  assert(!missed, `${missed} was not compacted`);
}

function isDue({ ms }, { now, job }) {
  return monthOf(ms) < monthOf(now - job.compactsAfterDays * DAY);
}
