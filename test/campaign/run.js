// This folder is the fault campaign, which checks that arctee keeps its promise when things go wrong (see
// docs/guarantees.org). `npm run campaign` starts this file. --short runs a seeded sample, and --only runs one stage:
// faults (faults.js and kills.js), compact (compaction/), power (power/), year or alarm (both in year/). A stage
// consists of trials. Each trial returns `broken`, a list of the guarantees that did not hold. Most also return `left`,
// which says whether the old or the new state is on disk. scene.js sets up and checks an export's trial, and
// installs.js runs arctee in each staging mode. After each stage, the campaign must catch the mutants of that stage:
// copies of arctee that are broken on purpose (mutants.js).
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { seededRandom } from '../support/random.js';
import { compactionTrials } from './compaction/trials.js';
import { faultTrials, refusalTrials } from './faults.js';
import { crowdTrials, killTrials, signalTrials } from './kills.js';
import { MUTANTS, withMutant } from './mutants.js';
import { cutPower, SYSTEMS } from './power/cuts.js';
import { JOBS } from './power/jobs.js';
import { loadHealthModule, printAlarms, simulateAlarm } from './year/alarm.js';
import { printYears, replayStory, yearTrials } from './year/stage.js';

const ROOT = join(import.meta.dirname, '../..');
const BIN = join(ROOT, 'bin/arctee.js');
const FULL = {
  faults: { share: 1, kills: 1000, signals: 300, crowd: 50 },
  compact: { share: 1 },
  power: {
    systems: Object.keys(SYSTEMS),
    stagings: ['nameless', 'fallback'],
    jobs: Object.keys(JOBS),
    cuts: { before: 20, after: 3 },
  },
  year: { years: 1600, compactedYears: 400, bundleYears: 200, fullYears: 6 },
  alarm: { everyHours: 1 },
};
const SHORT = {
  faults: { stagings: ['nameless'], share: 0.08, kills: 18, signals: 12, crowd: 3 },
  compact: { stagings: ['nameless'], share: 0.06 },
  power: {
    systems: ['btrfs', 'ext4-nojournal'],
    stagings: ['nameless'],
    jobs: ['retention', 'script', 'compact'],
    cuts: { before: 4, after: 1 },
  },
  year: { years: 4, compactedYears: 3, bundleYears: 6, fullYears: 0 },
  alarm: { everyHours: 20 },
};
const FOR_MUTANTS = {
  faults: { kills: 100, signals: 60, crowd: 10 },
  power: { systems: ['btrfs'], stagings: ['nameless'], jobs: ['replace', 'extract'], cuts: { before: 2, after: 1 } },
  year: { years: 600, compactedYears: 200, bundleYears: 400, fullYears: 0 },
};

const { values } = parseArgs({
  options: { short: { type: 'boolean' }, only: { type: 'string' }, seed: { type: 'string', default: '1' } },
});
const random = seededRandom(Number(values.seed));
const size = values.short ? SHORT : FULL;
const stages = Object.keys(FULL).filter((stage) => (values.only ?? stage) === stage);
if (stages.length === 0) throw new Error('--only takes faults, compact, power, year or alarm');

const isBroken = ({ broken }) => broken.length > 0;
const stageOf = ([, kind]) =>
  ['compact', 'power', 'year', 'alarm'].find((stage) => kind.source.startsWith(stage)) ?? 'faults';

async function allTrials(bin, { stagings, kills, signals, crowd }) {
  return [
    ...(await faultTrials(bin, stagings)),
    ...refusalTrials(bin),
    ...killTrials(bin, kills, random),
    ...signalTrials(bin, signals, random),
    ...crowdTrials(bin, crowd),
  ];
}

/** Runs two trials at a time, and then each trial marked `alone` by itself. Stops early once `enough` returns true. */
async function runTrials(trials, enough = () => false) {
  const results = [];
  const work = async (queue) => {
    for (let trial; !enough(results) && (trial = queue.shift());) results.push({ ...trial, ...(await trial.run()) });
  };
  const shared = trials.filter(({ alone }) => !alone);
  await Promise.all([work(shared), work(shared)]);
  await work(trials.filter(({ alone }) => alone));
  return results;
}

async function runStage(stage) {
  if (stage === 'power') return cutPower(BIN, size.power, random);
  if (stage === 'alarm') return simulateAlarm(await loadHealthModule(ROOT), size.alarm, random);
  if (stage === 'year') return runTrials(yearTrials(ROOT, size.year, random));
  if (stage === 'compact') {
    const trials = await compactionTrials(BIN, size.compact.stagings);
    return runTrials(trials.filter(({ kind }) => kind.includes('order') || random() < size.compact.share));
  }
  const trials = await allTrials(BIN, size.faults);
  return runTrials(trials.filter(({ kind }) => !/^(failed|refusal)/.test(kind) || random() < size.faults.share));
}

/** Returns the first result that shows that the mutant is broken, or undefined if no trial notices. */
function catchMutant(mutant) {
  const [, kind] = mutant;
  return withMutant(mutant, async (folder) => {
    const bin = join(folder, 'bin/arctee.js');
    if (stageOf(mutant) === 'alarm')
      return simulateAlarm(await loadHealthModule(folder), SHORT.alarm, random).find(isBroken);
    if (stageOf(mutant) === 'power') return (await cutPower(bin, FOR_MUTANTS.power, random)).find(isBroken);
    const trialsOf = {
      faults: () => allTrials(bin, { ...size.faults, ...FOR_MUTANTS.faults }),
      compact: () => compactionTrials(bin, size.compact.stagings),
      // If two batches ran at once, both would find the fault, and both would spend time on shrinking the story.
      year: () => yearTrials(folder, FOR_MUTANTS.year, random).map((trial) => ({ ...trial, alone: true })),
    };
    const trials = await trialsOf[stageOf(mutant)]();
    const chosen = trials.filter((trial) => kind.test(trial.kind));
    return (await runTrials(chosen, (done) => done.some(isBroken))).find(isBroken);
  });
}

function printResults(results) {
  const table = {};
  for (const result of results) {
    const row = (table[result.kind] ??= { trials: 0, old: 0, new: 0, rescued: 0, 'not reached': 0, broken: 0 });
    row.trials++;
    row[result.left]++;
    row.broken += Number(isBroken(result));
  }
  console.table(table);
}

for (const stage of stages) {
  const results = await runStage(stage);
  for (const { kind, label, broken, replay } of results.filter(isBroken)) {
    console.log(`BROKEN ${kind}, ${label}: ${broken.join('; ')}`);
    if (replay) console.log(`  ${replay}`);
  }
  const print = { year: printYears, alarm: printAlarms }[stage] ?? printResults;
  print(results);
  if (results.some(isBroken)) process.exitCode = 1;
  const mutants = MUTANTS.filter((mutant) => stageOf(mutant) === stage);
  for (const mutant of values.short ? mutants.slice(0, 1) : mutants) {
    const caught = await catchMutant(mutant);
    if (!caught) process.exitCode = 1;
    console.log(`mutant "${mutant[0]}": ${caught ? `caught (${caught.broken[0].split('\n')[0]})` : 'MISSED'}`);
    if (!caught?.story) continue;
    console.log(`  ${caught.replay}`);
    // The search may have found a real bug in arctee, and not the mutation.
    const unbroken = await replayStory(ROOT, caught.story);
    if (!isBroken(unbroken)) continue;
    console.log(`BROKEN without the mutation too: ${unbroken.broken.join('; ')}`);
    process.exitCode = 1;
  }
}
