// This folder is the benchmark. `npm run bench [-- PATTERN]` runs the cases whose names match, and prints tables like
// those in docs/performance.org. cases.js lists the shell lines to time, corpus.js generates their input, and
// measure.js runs and times them. compact.js measures `arctee compact` separately. A run without a pattern also redraws
// docs/performance.svg, with chart.js.
import fs from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { CASES, SINGLES } from './cases.js';
import { drawChart } from './chart.js';
import { benchCompact } from './compact.js';
import { ensureFile, ensureReports, ensureSeries, jsonLines, MIB, noise, writeSmallFiles } from './corpus.js';
import { clear, env, FOLDER, measure, median, peak, ROOT, sh } from './measure.js';

const pattern = new RegExp(process.argv[2] ?? '');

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
      JSON.parse(sh('arctee run/f --report run/r -- echo; cat run/r')),
    );
  const { seconds, memory } = peak(line, before);
  console.log(`| ${name} | ${seconds.toFixed(1)} | ${memory} |`);
}
if (pattern.test('compact')) {
  console.log();
  benchCompact();
}
clear();
if (process.argv[2] === undefined) fs.writeFileSync(join(ROOT, 'docs/performance.svg'), drawChart(plotted));
