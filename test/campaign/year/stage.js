// The campaign's stage of simulated years. Each batch runs in its own process, since it changes the process's clock.
import { execFile } from 'node:child_process';
import { join } from 'node:path';

/** The number of years in a batch. It is small because the library starts programs more slowly as its process ages. */
const BATCH = 20;

/** Returns trials for the copy of arctee in `folder`. They have the same fields as the trials of the other stages. */
export function yearTrials(folder, { years, compactedYears, bundleYears, fullYears }, random) {
  const trial = (kind, flags) => {
    const seed = Math.floor(random() * 2 ** 31);
    return { kind, label: `seed ${seed}`, run: () => runBatch(folder, ['--seed', String(seed), ...flags]) };
  };
  return [
    ...Array.from({ length: fullYears }, () => trial('years with every night', ['--years', '1', '--full'])),
    ...batchesOf(years).map((size) => trial('years', ['--years', size])),
    ...batchesOf(compactedYears).map((size) => trial('years of compacting', ['--years', size, '--compacted'])),
    ...batchesOf(bundleYears).map((size) => trial('years of moving bundles', ['--years', size, '--bundles'])),
  ];
}

/** Plays one story with the copy of arctee in `folder`. */
export function replayStory(folder, story) {
  return runBatch(folder, ['--replay', JSON.stringify(story)]);
}

function batchesOf(years) {
  return Array.from({ length: Math.ceil(years / BATCH) }, (_, index) => String(Math.min(BATCH, years - index * BATCH)));
}

export function printYears(results) {
  const table = {};
  for (const { kind, years, endings } of results) {
    const row = (table[kind] ??= {});
    for (const [name, count] of Object.entries({ years, ...endings })) row[name] = (row[name] ?? 0) + count;
  }
  console.table(table);
}

async function runBatch(folder, flags) {
  const args = [join(import.meta.dirname, 'run.js'), '--library', join(folder, 'dist/lib/index.js'), ...flags];
  const output = await new Promise((resolve, reject) => {
    execFile(process.execPath, args, (error, stdout) => (stdout === '' ? reject(error) : resolve(stdout)));
  });
  const { fault, story, ...counts } = JSON.parse(output);
  const replay = `node test/campaign/year/run.js --replay '${JSON.stringify(story)}'`;
  return { ...counts, story, replay, broken: fault === undefined ? [] : [fault.split('\n')[0]] };
}
