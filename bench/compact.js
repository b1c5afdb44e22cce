// Measures the space and time of `arctee compact`, and compares it with borg, restic and a pipeline of tar and zstd.
// See docs/performance.org.
import fs from 'node:fs';
import { seededRandom } from '../test/support/random.js';
import { jsonLines, MIB } from './corpus.js';
import { FOLDER, measure, median, peak, sh } from './measure.js';

const HOUR = 3600e3;
const DAY = 24 * HOUR;
const COMPACT = "arctee compact 'run/db-<utcnow>.json.zst'";
const MONTHS = ['202501', '202502'];

/** Yields the data of one export after another. Each time, one record in 200 changes, and a few are replaced. */
function* snapshots(size) {
  const random = seededRandom(2);
  const records = jsonLines(Infinity);
  let lines = [...jsonLines(size)].map(() => records.next().value);
  const edited = (line) => line.replace(/"score": \d+/, `"score": ${Math.floor(random() * 1000)}`);
  for (;;) {
    yield lines.join('');
    const count = lines.length;
    lines = lines.filter(() => random() > 0.001).map((line) => (random() < 0.005 ? edited(line) : line));
    while (lines.length < count) lines.push(records.next().value);
  }
}

/**
 * Writes exports from `start` until `end`, and two more a month later, since compact leaves the newest two as files.
 */
function ensureExports(name, { start, end, every, size }) {
  if (fs.existsSync(`${FOLDER}/${name}`)) return;
  sh(`rm -rf part; mkdir part`);
  const times = Array.from({ length: (end - start) / every }, (_, index) => start + index * every);
  const contents = snapshots(size);
  for (const ms of [...times, end + 31 * DAY, end + 32 * DAY]) {
    const stamp = new Date(ms).toISOString().replace(/[-:]|\.000/g, '');
    fs.writeFileSync(`${FOLDER}/part/db-${stamp}.json`, contents.next().value);
    if (size > MIB) sh('zstd -q --rm part/*.json');
  }
  sh(`find part -name '*.json' -exec zstd -q --rm {} +; mv part ${name}`);
}

const sizeOf = (paths) => Number(sh(`find ${paths} -type f -exec cat {} + | wc -c`));
const copyOf = (name) => `cp -p ${name}/* run`;
const decodeMonths = `zstd -qd run/db-20250[12]* --output-dir-flat run/plain`;
const packMonths = (window) =>
  MONTHS.map(
    (month) => `tar cC run/plain $(ls run/plain | grep ${month}) | zstd -q --long=${window} >run/${month}.tzst`,
  );

function printSizes() {
  const sizes = { '.zst files': sizeOf('daily/db-20250[12]*') };
  measure(COMPACT, copyOf('daily'));
  sizes['arctee compact'] = sizeOf('run/compacted');
  measure(decodeMonths, `${copyOf('daily')}; mkdir run/plain`);
  const byHand = [24, 25, 26, 27, 28].map((window) => {
    sh(packMonths(window).join('; '));
    return sizeOf('run/*.tzst');
  });
  sizes['tar and zstd --long, with the best window'] = Math.min(...byHand);
  const each = (backUp) =>
    sh(`cd run; export HOME=$PWD RESTIC_PASSWORD=x; for file in plain/*; do ${backUp} <$file; done`);
  sh('cd run; export HOME=$PWD RESTIC_PASSWORD=x; borg init -e none borg 2>/dev/null; restic -q -r restic init');
  each('borg create -C zstd,3 borg::${file#*/} -');
  each('restic -q -r restic backup --stdin');
  Object.assign(sizes, { borg: sizeOf('run/borg'), restic: sizeOf('run/restic') });
  console.log('| Stored as | MiB | Share |\n|-');
  for (const [name, size] of Object.entries(sizes))
    console.log(`| ${name} | ${(size / MIB).toFixed(2)} | ${(size / sizes['.zst files']).toFixed(3)} |`);
}

function printTimes() {
  const byHand = [decodeMonths, ...packMonths(27), 'zstd -dc run/*.tzst'].join('; ');
  const pairs = Array.from({ length: 5 }, () => ({
    ours: measure(COMPACT, copyOf('daily')).seconds,
    theirs: measure(byHand, `${copyOf('daily')}; mkdir run/plain`).seconds,
  }));
  console.log('| Case | Seconds | Peak MiB |\n|-');
  const row = (name, seconds, memory = '') => console.log(`| ${name} | ${seconds.toFixed(2)} | ${memory} |`);
  row('compact, 59 daily exports', median(pairs.map(({ ours }) => ours)), peak(COMPACT, copyOf('daily')).memory);
  row('The same by hand', median(pairs.map(({ theirs }) => theirs)));
  const singles = {
    'compact, a month of hourly exports': [COMPACT, copyOf('hourly')],
    'compact, ten years of 20 kB': [COMPACT, copyOf('decade')],
    'history of those 120 bundles': [COMPACT.replace('compact', 'history'), `${copyOf('decade')}; ${COMPACT}`],
    'cat --at, the last of a month': [
      `${COMPACT.replace('compact', 'cat')} --at 2025-01-31`,
      `${copyOf('daily')}; ${COMPACT}`,
    ],
  };
  for (const [name, [line, before]] of Object.entries(singles)) {
    const { seconds, memory } = peak(line, before);
    row(name, seconds, memory);
  }
}

export function benchCompact() {
  const start = Date.UTC(2025, 0);
  ensureExports('daily', { start, end: Date.UTC(2025, 2), every: DAY, size: 7e6 });
  ensureExports('hourly', { start, end: Date.UTC(2025, 1), every: HOUR, size: 7e6 });
  ensureExports('decade', { start: Date.UTC(2015, 0), end: start, every: DAY, size: 20e3 });
  printTimes();
  console.log();
  printSizes();
}
