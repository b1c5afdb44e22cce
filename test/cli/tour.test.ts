// Uses every verb and option once, through the built command and with no optional program. So the quick suite covers
// them all, whichever test files it leaves out. The details are tested in each feature's own test folder.
import { describe, expect } from 'vitest';
import { CATALOG } from '../../src/cli/catalog.js';
import { ExportCommand } from '../../src/cli/export/command.js';
import { optionsOf } from '../../src/cli/line/options.js';
import { makeKey } from '../support/age.js';
import { test } from '../support/box.js';

/** Before each script starts, `old/` has an export for each of these days. Each export contains its own date. */
const DAYS = ['20190601', '20200105', '20200131', '20200401', '20200402'];
const OLD = "'old/<utcnow>.gz'";
const KEEP_RULES = ['hourly', 'daily', 'weekly', 'monthly', 'yearly'].map((unit) => `--keep-${unit} 1`).join(' ');
const ENCRYPT = (path, command) => `arctee ${path} --recipient key.pub -- ${command}`;

/** Each entry has the test's name, a script, and the script's expected output on stdout and stderr. */
const TOUR = [
  [
    'a failed try is repeated',
    "arctee f --retries 2 --retry-delay 1h --retry-max-delay 10ms -- sh -c 'mkdir x && exit 1; echo second'; cat f",
    /second\n$/,
  ],
  ['the format is chosen', 'arctee f --compression gz --level 1 --threads 2 -- echo a; gzip -dc <f', 'a\n'],
  ['a filter is applied', "arctee f --ccmd 'tr a b' -- echo a; cat f", 'b\n'],
  ['folders and the mode are set', 'arctee a/b/f --mkdir --mode 640 -- echo a; stat -c %a a/b/f', '640\n'],
  ['a file is not replaced', 'echo old >f; ! arctee f --no-clobber -- echo new; cat f', /exists[^]*old\n$/],
  ['stdin is exported', 'echo a | arctee f --stdin --print-path; cat f', /f\na\n$/],
  ['a file is exported', "arctee f --via-file -- cp key.pub '<output>'; cat f", /^age1/],
  [
    '--ok-exit accepts another exit status',
    "arctee f --ok-exit 3 --quiet -- sh -c 'echo a; echo b >&2; exit 3'; cat f",
    'a\n',
  ],
  ['a slow command is stopped', 'arctee f --timeout 100ms -- sleep 60 || echo $?', /timed out[^]*124\n$/],
  [
    'a second run waits for the lock, and gives up',
    "arctee f --lock -- sh -c 'arctee f --lock-wait 50ms -- echo b; echo $?'; cat f",
    /lock[^]*75\n$/,
  ],
  [
    'a service is stopped, and started again after a failure',
    "! arctee f --before 'echo stop' --after 'echo start' -- false",
    /^stop\nstart\n/,
  ],
  ['--every skips the run after a recent export', 'arctee f -- echo a; arctee f --every 1h -- echo b; cat f', 'a\n'],
  ['a small export is rejected', 'arctee f --min-size 1k -- echo a || echo $?', /--min-size[^]*65\n$/],
  ['a shrunken export is rejected', 'seq 999 >f; arctee f --max-shrink 50% -- echo a || echo $?', /shrink[^]*65\n$/],
  ['bad JSON is rejected', "arctee f --validate json -- echo '{' || echo $?", /JSON[^]*65\n$/],
  ['a failing --check rejects', "arctee f --check 'grep -q b' -- echo a || echo $?", /grep[^]*65\n$/],
  ['the same data is not stored again', `arctee ${OLD} --skip-unchanged -- echo 20200402; ls old | wc -l`, '5\n'],
  [
    'retention follows an export',
    `arctee ${OLD} --keep-last 2 --keep-within 1h ${KEEP_RULES} -- echo 20300101; gzip -dc old/*`,
    '20200402\n20300101\n',
  ],
  [
    'the steps after an export run',
    "arctee f --checksum --latest-link l --upload 'cp <path> u' --on-success 'cp <path> s' -- echo a; " +
      'sha256sum -c f.sha256; cat l u s',
    'f: OK\na\na\na\n',
  ],
  ['--on-failure gets the report', "! arctee f --on-failure 'tee told' -- false; cat told", /"status": ?"failed"/],
  ['a report is written', 'arctee f --report r --late-after 1h -- echo a; cat r', /"lateAfterSeconds": ?3600/],
  ['a dry run writes nothing', 'arctee f --dry-run -- echo a; test ! -e f', /would/],
  ['--verbose prints each try', 'arctee f --verbose -- echo a', /try 1[^]*wrote/],
  ['completion and version are printed', 'arctee --completion bash; arctee --version', /complete [^]*\d\.\d+\.\d+\n$/],
  ['units are written', 'arctee out/f --schedule daily --units out -- echo a; ls out', /\.service\n.*\.timer\n$/],
  [
    'an encrypted export is compared and read',
    `${ENCRYPT('f.age', 'echo a')}; arctee f.age --recipient key.pub --identity key --skip-unchanged -v -- echo a
     arctee cat f.age --identity key; arctee verify f.age --identity key --verbose
     echo a >g; arctee diff f.age g --identity key`,
    /unchanged[^]*^a$[^]*f\.age/m,
  ],
  [
    'an encrypted archive is listed and unpacked',
    `${ENCRYPT('f.tar.age', 'tar c key.pub')}; arctee list f.tar.age --json --identity key
     arctee extract f.tar.age --to out --identity key; cmp key.pub out/key.pub`,
    /"key\.pub"/,
  ],
  ['cat --at prints an older export', `arctee cat ${OLD} --at 2020-01-10`, '20200105\n'],
  [
    'cat prints a member, or the archive',
    'tar czf a.tgz key key.pub; arctee cat a.tgz --member key.pub; arctee cat a.tgz --raw | tar t',
    /^age1\w+\nkey\nkey\.pub\n$/,
  ],
  [
    'history lists the exports',
    `arctee history ${OLD} --json; arctee history ${OLD} --latest`,
    /20190601[^]*20200402\w+\.gz\n$/,
  ],
  ['verify finds an old series', `! arctee verify ${OLD} --all --max-age 1d`, /--max-age/],
  ['diff indents JSON', "echo '[1,2]' >a; echo '[1,3]' >b; ! arctee diff a b --indent", /^- +2\n\+ +3$/m],
  [
    'repack changes the format',
    'echo a >out/f; arctee repack out/f --to gz --level 1 --threads 1 --remove; ls out; gzip -dc out/f.gz',
    /f\.gz\na\n$/,
  ],
  [
    'prune deletes old exports',
    `arctee prune ${OLD} --keep-last 1 --dry-run
     arctee prune ${OLD} --keep-last 2 --keep-within 1h ${KEEP_RULES}; gzip -dc old/*`,
    /would[^]*\n20200401\n20200402\n$/,
  ],
  [
    'names in a legacy encoding are decoded',
    "touch $'\\x80'; tar cf a.tar $'\\x80'; arctee list a.tar --encoding cp866; " +
      'arctee extract a.tar --encoding cp866 --subdir --remove; test ! -e a.tar; ls a',
    /А\n[^]*А\n$/,
  ],
  [
    'a truncated archive is salvaged, and --max-size stops a large one',
    'seq 99999 >big; tar cf a.tar key big; truncate -s 9000 a.tar; ! arctee extract a.tar --salvage --to out; find out -name key' +
      '; tar cf b.tar big; ! arctee extract b.tar --max-size 1k --to out',
    /\/key\n[^]*--max-size/,
  ],
  [
    'status finds a late job',
    "! arctee status old --max-age 1d --quiet; ! arctee status old --json --exclude '2019*'; arctee status old --prometheus",
    /^late [^]*"state": ?"late"[^]*^arctee_/m,
  ],
  ['the alarm runs a hook', "! arctee status old --on-failure 'tee told' --on-success false; cat told", /^late: old/m],
  [
    'verify and prune are scheduled',
    `arctee verify old --schedule 6h --units out; arctee prune ${OLD} --keep-last 1 --schedule 15min --units out; ls out`,
    /prune.*\.timer\n[^]*verify.*\.timer\n$/,
  ],
  ['the alarm is scheduled', 'arctee status old --schedule daily --units out; ls out', /\.service\n.*\.timer\n$/],
  [
    'formats and help are printed',
    'arctee formats; arctee help cat; arctee help --man',
    /gzip[^]*Usage: arctee cat[^]*\.TH/,
  ],
];

/** A bundle needs zstd, which Node 20 lacks. So this script has a test of its own. */
const BUNDLING = `arctee compact ${OLD} --dry-run; arctee compact ${OLD} --older-than 1d --level 1 --lock-wait 1s --keep-within 1mo
  arctee compact ${OLD} --schedule monthly --units out`;

async function prepare(box) {
  await makeKey(box);
  await box.sh(`mkdir old; for day in ${DAYS.join(' ')}; do
    echo $day | gzip >old/\${day}T030000Z.gz; touch -d "$day 03:00" old/\${day}T030000Z.gz
  done`);
}

describe.concurrent('a tour', () => {
  test.for(TOUR)('%s', async ([, script, printed], { box }) => {
    await prepare(box);

    const output = await box.out(`exec 2>&1; ${script}`);

    expect(output).toEqual(typeof printed === 'string' ? printed : expect.stringMatching(printed));
  });

  test('compact bundles a month, or says how to install zstd', async ({ box }) => {
    await prepare(box);
    await box.sh('for file in old/*; do seq 9999 | gzip >new; touch -r $file new; mv new $file; done');

    const { code, stdout, stderr } = await box.start(BUNDLING).done;

    if (code === 0) expect(stdout).toMatch(/2 exports to compact[^]*2 exports compacted[^]*^deleted /m);
    else expect(stderr).toMatch(/zstd[^]*install/);
  });

  test('leaves out no verb and no option', async () => {
    const scripts = [...TOUR.map(([, script]) => script), BUNDLING];
    const lines = scripts.flatMap((script) => script.split('arctee ').slice(1)).map((line) => line.split(/[\s;]+/));
    const verbOf = ([first]) => (CATALOG.verbNames.includes(first) ? first : 'export');

    for (const verb of ['export', ...CATALOG.verbNames]) {
      const command = (await CATALOG.loadVerb(verb)) ?? ExportCommand;
      const words = lines.filter((line) => verbOf(line) === verb).flat();
      const unused = optionsOf(command).filter(({ names }) => !names.some((name) => [...words, '-h'].includes(name)));
      expect(words, verb).not.toEqual([]);
      expect(unused.map(({ names }) => `${verb} ${names.at(-1)}`)).toEqual([]);
    }
  });
});
