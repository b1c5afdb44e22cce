// `npm run bench [-- PATTERN]`. A full run also draws docs/performance.svg. See docs/performance.org.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { CASES, SINGLES } from './cases.js';
import { drawChart } from './chart.js';
import { ensureFile, ensureReports, ensureSeries, jsonLines, MIB, noise, writeSmallFiles } from './corpus.js';

const ROOT = join(import.meta.dirname, '..');
// Not the temporary folder, which may be in memory, where fsync costs nothing.
const FOLDER = join(ROOT, 'node_modules/.cache/bench');
const pattern = new RegExp(process.argv[2] ?? '');
const env = {
  PATH: `${FOLDER}/tools:${process.env.PATH}`,
  ARCTEE: join(ROOT, 'bin/arctee.js'),
  NODE_24: join(ROOT, 'node_modules/.runtimes/node_modules/node24/bin/node'),
};

const sh = (line) => execFileSync('sh', ['-ec', line], { cwd: FOLDER, env, encoding: 'utf8' });
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const clear = () => sh('rm -rf run; mkdir run; sync');

function prepare() {
  fs.mkdirSync(`${FOLDER}/tools`, { recursive: true });
  sh('ln -sf "$ARCTEE" tools/arctee; age-keygen >identity 2>/dev/null; age-keygen -y identity >recipient');
  ensureFile(`${FOLDER}/json`, jsonLines(256 * MIB));
  ensureFile(`${FOLDER}/noise`, noise(256 * MIB));
  if (fs.existsSync(`${FOLDER}/both.tar`)) return;
  writeSmallFiles(`${FOLDER}/small`);
  sh(`head -c 32M json >json32; head -c 20000 json >json20k; zstd -qf json; pigz -kf json
    tar cf small.tar small; tar cf large.tar json; tar cf both.tar small json`);
}

/** Seconds by the shell's own clock, which leaves out the cost of starting it from here. */
function measure(line, before = ':') {
  clear();
  sh(before);
  const script = `start=$EPOCHREALTIME; { ${line}; } >/dev/null; echo $start $EPOCHREALTIME`;
  const [start, end] = execFileSync('bash', ['--norc', '-ec', script], { cwd: FOLDER, env, encoding: 'utf8' }).split(
    ' ',
  );
  return { seconds: end - start, size: Number(sh('cat run/out* 2>/dev/null | wc -c')) };
}

/** The peak of the largest process, in MiB, and the time. */
function peak(line, before) {
  const { seconds } = measure(`env time -o peak -f %M env ${line}`, before);
  return { seconds, memory: Math.round(fs.readFileSync(`${FOLDER}/peak`, 'utf8') / 1024) };
}

function compare({ ours, theirs, pairs = 7, series }) {
  if (series) ensureSeries(`${FOLDER}/series-${series}`, series);
  const { memory } = peak(ours); // Also warms the caches.
  const runs = Array.from({ length: pairs }, (_, index) => {
    const [first, second] = (index % 2 ? [ours, theirs] : [theirs, ours]).map((line) => measure(line));
    const [we, they] = index % 2 ? [first, second] : [second, first];
    return { we, they, ratio: we.seconds / they.seconds };
  });
  const ratios = runs.map(({ ratio }) => ratio);
  const { we, they } = runs[0];
  const cells = [
    ...['we', 'they'].map((side) => median(runs.map((run) => run[side].seconds)).toFixed(3)),
    median(ratios).toFixed(2),
    `${Math.min(...ratios).toFixed(2)}-${Math.max(...ratios).toFixed(2)} (${pairs})`,
    they.size > 0 ? (we.size / they.size).toFixed(3) : '',
    memory,
  ];
  return { ratio: median(ratios), cells };
}

function isAvailable({ engine, node24 }) {
  return (
    (!engine || sh(`ARCTEE_ENGINE=${engine} arctee formats`).includes(engine)) &&
    (!node24 || fs.existsSync(env.NODE_24))
  );
}

prepare();
clear();
console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}, ${sh('zstd -qV').trim()} as zstd\n`,
);
console.log('| Case | Baseline | arctee, s | Baseline, s | Ratio | Range (pairs) | Size ratio | Peak MiB |\n|-');
const plotted = [];
for (const benchCase of CASES.filter(({ name }) => pattern.test(name))) {
  const { ratio, cells } = isAvailable(benchCase) ? compare(benchCase) : { cells: ['not available here'] };
  console.log(`| ${[benchCase.name, benchCase.against, ...cells].join(' | ')} |`);
  if (ratio !== undefined && !benchCase.unplotted) plotted.push({ ...benchCase, ratio });
}
console.log('\n| Case | Seconds | Peak MiB |\n|-');
for (const { name, line, before, reports } of SINGLES.filter((single) => pattern.test(single.name))) {
  if (reports)
    ensureReports(
      `${FOLDER}/reports-${reports}`,
      reports,
      JSON.parse(sh('arctee run/f --report run/r -- true; cat run/r')),
    );
  const { seconds, memory } = peak(line, before);
  console.log(`| ${name} | ${seconds.toFixed(1)} | ${memory} |`);
}
clear();
if (process.argv[2] === undefined) fs.writeFileSync(join(ROOT, 'docs/performance.svg'), drawChart(plotted));
