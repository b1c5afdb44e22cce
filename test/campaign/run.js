// The fault campaign: `npm run campaign`. With --short, a seeded sample of it. See docs/guarantees.org.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { seededRandom } from '../support/random.js';
import { faultTrials, refusalTrials } from './faults.js';
import { crowdTrials, killTrials } from './kills.js';
import { MUTANTS, withMutant } from './mutants.js';

const { values } = parseArgs({ options: { short: { type: 'boolean' }, seed: { type: 'string', default: '1' } } });
const random = seededRandom(Number(values.seed));
const size = values.short ? { share: 0.12, kills: 16, crowd: 3, mutants: 1 } : { share: 1, kills: 1000, crowd: 50 };

async function allTrials(bin, { kills, crowd }) {
  return [
    ...(await faultTrials(bin)),
    ...refusalTrials(bin),
    ...killTrials(bin, kills, random),
    ...crowdTrials(bin, crowd),
  ];
}

/** Two at a time. `enough` may end it early. */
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

const isBroken = ({ broken }) => broken.length > 0;
const trials = await allTrials(join(import.meta.dirname, '../../bin/arctee.js'), size);
const results = await runTrials(trials.filter(({ kind }) => !/^(failed|refusal)/.test(kind) || random() < size.share));
const table = {};
for (const result of results) {
  const row = (table[result.kind] ??= { trials: 0, old: 0, new: 0, rescued: 0, 'not reached': 0, broken: 0 });
  row.trials++;
  row[result.left]++;
  row.broken += Number(isBroken(result));
  if (isBroken(result)) console.log(`BROKEN ${result.kind}, ${result.label}: ${result.broken.join('; ')}`);
}
console.table(table);

let missed = 0;
for (const mutant of MUTANTS.slice(0, size.mutants)) {
  const [name, kind] = mutant;
  const caught = await withMutant(mutant, async (bin) => {
    const chosen = (await allTrials(bin, { kills: 100, crowd: 10 })).filter((trial) => kind.test(trial.kind));
    return (await runTrials(chosen, (done) => done.some(isBroken))).find(isBroken);
  });
  missed += Number(!caught);
  console.log(`mutant "${name}": ${caught ? `caught (${caught.broken[0].split('\n')[0]})` : 'MISSED'}`);
}
process.exitCode = results.some(isBroken) || missed > 0 ? 1 : 0;
