// Each case is a pair of shell lines: arctee and a baseline. Both run in the input's folder, and write under run/.
/** Returns a pipeline that is as safe as arctee: it flushes the file, renames it, and flushes the folder. */
const durable = (input, compressor) =>
  `cat ${input} | ${compressor} >run/t && sync run/t && mv run/t run/out && sync run`;
const exporting = (input, extension, options = '') => `arctee run/out${extension} ${options} -- cat ${input}`;
const pair = (name, ours, against, theirs, more = {}) => ({ name, ours, against, theirs, ...more });
const zstd = (name, prefix, more) =>
  pair(name, prefix + exporting('json', '.zst'), 'zstd -T0', durable('json', 'zstd -T0'), more);

export const CASES = [
  zstd('zstd, addon', 'ARCTEE_ENGINE=zstd-napi ', { pairs: 15, engine: 'zstd-napi' }),
  zstd('zstd, libzstd', 'ARCTEE_ENGINE=libzstd ', { pairs: 15, engine: 'libzstd' }),
  zstd('zstd, program', 'ARCTEE_ENGINE=zstd '),
  pair(
    'zstd, node:zlib',
    'ARCTEE_ENGINE=node:zlib "$NODE_24" "$ARCTEE" run/out.zst -- cat json',
    'zstd -T0',
    durable('json', 'zstd -T0'),
    { pairs: 3, node24: true },
  ),
  pair('zstd, incompressible', exporting('noise', '.zst'), 'zstd -T0', durable('noise', 'zstd -T0')),
  pair(
    'zstd and age',
    exporting('json', '.zst.age', '--recipient recipient'),
    'zstd -T0, age',
    durable('json', 'zstd -T0 | age -R recipient'),
    { pairs: 11 },
  ),
  pair(
    'zstd and age-encryption',
    `ARCTEE_ENGINE=age-encryption ${exporting('json', '.zst.age', '--recipient recipient')}`,
    'zstd -T0, age',
    durable('json', 'zstd -T0 | age -R recipient'),
    { pairs: 3 },
  ),
  pair('gzip', exporting('json', '.gz'), 'pigz', durable('json', 'pigz'), { pairs: 5 }),
  pair('xz, 32 MiB', exporting('json32', '.xz'), 'xz -T0', durable('json32', 'xz -T0'), { pairs: 1 }),
  pair('no compression', exporting('json', ''), 'cat', durable('json', 'cat')),
  pair('--validate jsonl', exporting('json', '', '--validate jsonl'), 'cat', durable('json', 'cat'), {
    pairs: 3,
    unplotted: true,
  }),
  ...[
    ['zstd as it is', 'json.zst', '.zst'],
    ['gzip as it is', 'json.gz', '.gz'],
    ['tar as it is', 'both.tar', '.tar'],
  ].map(([name, input, extension]) =>
    pair(name, exporting(input, extension), '-c none', exporting(input, extension, '-c none'), { unplotted: true }),
  ),
  pair('20 kB to zstd', exporting('json20k', '.zst'), 'node -e 0', 'node -e 0', { pairs: 41 }),
  pair('cat zstd', 'arctee cat json.zst >/dev/null', 'zstd -dc', 'zstd -dc json.zst >/dev/null'),
  pair('cat gzip', 'arctee cat json.gz >/dev/null', 'pigz -dc', 'pigz -dc json.gz >/dev/null'),
  ...[100_000, 1_000_000].map((series) =>
    pair(
      `status, ${series.toLocaleString('en')} files`,
      `arctee status series-${series} --max-age 99y`,
      'find',
      `find series-${series} -printf '%s\\n'`,
      { series, pairs: series > 100_000 ? 3 : 11, unplotted: series > 100_000 },
    ),
  ),
  pair('extract 10,000 files', 'arctee extract small.tar --to run', 'tar -xf', 'tar -xf small.tar -C run'),
  pair('extract 256 MiB', 'arctee extract large.tar --to run', 'tar -xf', 'tar -xf large.tar -C run'),
  pair('extract both', 'arctee extract both.tar --to run', 'tar -xf', 'tar -xf both.tar -C run'),
];

const tenTimes = (file) => Array(10).fill(file).join(' ');

/** Cases with no baseline. Each runs once, to measure its peak memory and its time. `before` is not measured. */
export const SINGLES = [
  { name: 'zstd, 2.5 GiB', line: exporting(tenTimes('json'), '.zst') },
  { name: 'gzip, 2.5 GiB', line: exporting(tenTimes('json'), '.gz') },
  ...['age', 'age-encryption'].flatMap((engine) => [
    {
      name: `zstd and ${engine}, 2.5 GiB`,
      line: `ARCTEE_ENGINE=${engine} ${exporting(tenTimes('json'), '.zst.age', '--recipient recipient')}`,
    },
    {
      name: `cat zstd and ${engine}, 2.5 GiB`,
      before: `cat ${tenTimes('json.zst')} | age -R recipient >run/in`,
      line: `ARCTEE_ENGINE=${engine} arctee cat run/in --identity identity >/dev/null`,
    },
  ]),
  { name: 'zstd, 4 threads', line: exporting('json', '.zst', '--threads 4') },
  { name: 'gzip, 4 threads', line: exporting('json', '.gz', '--threads 4') },
  { name: 'cat zstd, 2.5 GiB', before: `cat ${tenTimes('json.zst')} >run/in`, line: 'arctee cat run/in >/dev/null' },
  { name: 'cat gzip, 2.5 GiB', before: `cat ${tenTimes('json.gz')} >run/in`, line: 'arctee cat run/in >/dev/null' },
  {
    name: '--validate, one 256 MiB string',
    before: `(printf '"'; head -c 256M /dev/zero | tr '\\0' a; printf '"') >run/in`,
    line: exporting('run/in', '', '--validate json'),
  },
  {
    name: '--via-file, a folder of 100,000 files',
    before: 'mkdir run/in; cd run/in; seq 100000 | split -l 1 -a 5',
    line: "arctee run/out.tar.zst --via-file -- mv run/in '<output>'",
  },
  {
    name: '--via-file, a folder of 5 GiB',
    before: 'mkdir run/in; for n in $(seq 20); do ln json run/in/$n; done',
    line: "arctee run/out.tar.zst --via-file -- mv run/in '<output>'",
  },
  ...[1000, 10_000].map((reports) => ({
    name: `status, ${reports.toLocaleString('en')} reports`,
    reports,
    line: `arctee status reports-${reports} --max-age 99y`,
  })),
  ...[10_000, 100_000].map((count) => ({
    name: `retention, ${count.toLocaleString('en')} exports`,
    before: `cd run; seq 1000000000 3600 ${1e9 + 3600 * (count - 1)} | xargs touch`,
    line: "arctee 'run/<unixtime>' --keep-daily 7 --keep-monthly 12 -- true",
  })),
];
