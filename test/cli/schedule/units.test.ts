import { expect } from 'vitest';
import { test } from '../../support/box.js';
import { sampleWords } from './words.js';

const VERIFY = 'systemd-analyze verify --man=no --recursive-errors=no';
const ESCAPES = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/**
 * Returns the arguments that systemd would pass to the program, given a command line from its dump of a unit. The dump
 * still has `$$`, which systemd turns into `$` only when it starts the program.
 */
function wordsIn(commandLine) {
  const unescape = (_, octal, letter) =>
    octal ? String.fromCharCode(parseInt(octal, 8)) : (ESCAPES[letter] ?? letter);
  const bytes = Buffer.from(commandLine).toString('latin1');
  return bytes.match(/"(\\.|[^"\\])*"|[^ ]+/g).map((word) => {
    const plain = word.replace(/^"|"$/g, '').replace(/\\(?:([0-7]{3})|(.))/g, unescape);
    return Buffer.from(
      plain.replace(/\$(\$?)/g, (_, second) => second || '(a variable)'),
      'latin1',
    ).toString();
  });
}

test('systemd reads any arguments back unchanged, and finds no error in the units', async ({ box }) => {
  box.needs('systemd-analyze');
  const samples = sampleWords(16, ['\n']);
  const folder = `${box.dir}/it's 100% "$x" \\`;
  const lines = samples.map(
    ({ typed }, index) => `arctee "../out/${index}-<utcnow:%F>\\\\" --schedule daily --units ../u -- echo ${typed}`,
  );
  await box.sh(String.raw`mkdir u "it's 100% \"\$x\" \\"; cd it*; ${lines.join('\n')}`);

  expect(await box.err(`${VERIFY} u/*`)).not.toContain('arctee');
  const dump = await box.out(`SYSTEMD_LOG_LEVEL=debug ${VERIFY} u/*.service 2>/dev/null`);

  const read = new Map(
    dump
      .match(/(?<=Command Line: )[^\n]*/g)
      .map(wordsIn)
      .map((words) => [words[2], words.slice(5)]),
  );
  expect(read).toEqual(new Map(samples.map(({ words }, index) => [`../out/${index}-<utcnow:%F>\\`, words])));
  expect(dump).toContain(`WorkingDirectory: ${folder}\n`);
});

test.concurrent.for([
  ['03:15', /^\*-\*-\* 03:15:00$/],
  ['15min', /^\*-\*-\* \*:\d\d\/15:00$/],
  ['6h', /^\*-\*-\* 04\/6:\d\d:00$/],
  ['hourly', /^\*-\*-\* \*:\d\d:00$/],
  ['weekly', /^Sun \*-\*-\* 04:\d\d:00$/],
  ['monthly', /^\*-\*-01 04:\d\d:00$/],
])('the timer for %s is persistent, and systemd reads its time as intended', async ([when, form], { box }) => {
  box.needs('systemd-analyze');
  const timer = await box.out(`arctee out/f --schedule ${when} --units . -- echo >/dev/null; cat *.timer`);
  const [, calendar] = /^OnCalendar=(.*)\n[^]*^Persistent=true$/m.exec(timer);
  expect(/Normalized form: (.*)/.exec(await box.out(`systemd-analyze calendar '${calendar}'`))[1]).toMatch(form);
});

test("--units creates the user's unit folder, and prints how to start the timer and enable lingering", async ({
  box,
}) => {
  const lines = await box.out(
    "HOME=$PWD arctee 'out/db-<utcnow>' --schedule daily --units '~/.config/systemd/user' -- echo",
  );

  const [service, timer] = box.ls('.config/systemd/user');
  expect([service, box.ls()]).toEqual([expect.stringMatching(/^arctee-out-db-\w+\.service$/), []]);
  expect(lines).toMatch(
    new RegExp(
      `^systemctl --user daemon-reload\nsystemctl --user enable --now ${timer}\nloginctl enable-linger \\S+\n$`,
    ),
  );
});

test('--units replaces no file, and leaves no service without its timer', async ({ box }) => {
  const job = 'arctee out/f --schedule daily --units out -- echo';
  await box.sh(`${job}; rm out/*.service; echo mine >out/*.timer`);

  expect(await box.err(job, 73)).toContain('exists');

  expect(box.ls().map((name) => box.read(`out/${name}`))).toEqual(['mine\n']);
});

test('two jobs, and the alarm, get units of their own', async ({ box }) => {
  await box.sh(`mkdir u; for job in '<utcnow> -- echo' '<now> -- echo'; do arctee --schedule daily --units u out/$job; done
    arctee status out -q --schedule daily --units u`);
  expect(box.ls('u')).toHaveLength(6);
});

test.concurrent.for([
  ['--units out', 2, 'needs --schedule'],
  ['--schedule daily --units missing', 125, 'does not exist'],
])('%s is refused', async ([words, code, message], { box }) => {
  expect(await box.err(`arctee out/f --report out/r ${words} -- echo`, code)).toContain(message);
  expect(box.ls()).toEqual([]);
});

test('a full disk leaves no partial unit', async ({ box }) => {
  await box.mount('mount -t tmpfs -o size=4k tmpfs');

  const said = await box.err(`arctee f --schedule daily --units out -- echo ${'x'.repeat(5000)}`, 125);

  expect([said, box.ls()]).toEqual([expect.stringContaining('only a part of it was written'), []]);
});

test('a unit waits for the disks of the export and report, even behind a symlink or an odd name', async ({ box }) => {
  box.needs('systemd-analyze');
  await box.sh(String.raw`mkdir -p u 'real/a "b" \c 5%' reports/$'\xef\xbf\xbe'; ln -s real/* link
    arctee $'link/\xef\xbf\xbe-<utcnow>' --report reports/$'\xef\xbf\xbe'/r --schedule daily --units u -- echo`);

  const dump = await box.out(`SYSTEMD_LOG_LEVEL=debug ${VERIFY} u/*.service 2>/dev/null`);

  const waitsFor = dump.match(/(?<=RequiresMountsFor: ).*(?= \(origin)/g);
  expect(waitsFor).toEqual(
    expect.arrayContaining(['link', 'real/a "b" \\c 5%', 'reports'].map((name) => box.path(name))),
  );
  expect(dump).not.toContain('network-online');
});

test("a verb's unit comes after the export's, and verify --all is a job of its own", async ({ box }) => {
  const units = "'out/<utcnow>' --schedule daily --units u";

  await box.sh(`mkdir u; arctee ${units} -- echo; arctee verify ${units}; arctee verify --all ${units}`);

  const [exporter, ...verifiers] = box.ls('u').filter((name) => name.endsWith('.service'));
  expect(verifiers.map((name) => box.read(`u/${name}`).includes(`After=${exporter}\n`))).toEqual([true, true]);
});

test.concurrent.for([
  ['-- PGPASSWORD=hunter2 echo', 'PGPASSWORD'],
  ["-- token='a HUNTER2=b' echo", 'token'],
  ["-- env 'TOKEN=a HUNTER2=b' echo", 'TOKEN'],
  ["-- sh -c 'cd; TOKEN=hunter2 echo'", 'TOKEN'],
  ["--upload 'KEY=hunter2 true' --after 'PIN=hunter2 true' -- echo", 'PIN and KEY'],
  ['-- dd if=hunter2', undefined],
])('the warning about a variable has its name, and not its value: %s', async ([words, names], { box }) => {
  const said = await box.err(`arctee out/f --schedule daily --units out ${words}`);

  expect(/has the value of (.*?)\. .*EnvironmentFile=/.exec(said)?.[1]).toBe(names);
  expect(said).not.toMatch(/hunter2/i);
});

test.concurrent.for([
  ['daily', '', '--timeout 1h'],
  ['10min', '', '--timeout 5m'],
  ['daily', '--timeout 3h', undefined],
])('the hint for --timeout fits %s %s', async ([when, options, hint], { box }) => {
  const said = await box.err(`arctee out/f --schedule ${when} ${options} --units out -- echo`);
  expect(/--timeout \w+/.exec(said)?.[0]).toBe(hint);
});

test.concurrent.for([String.raw`$'caf\xe9'`, String.raw`$'\xef\xbf\xbe'`])(
  'no unit is written that could not enter the folder %s',
  async (folder, { box }) => {
    const said = await box.err(
      `mkdir ${folder}; cd ${folder}; arctee f --schedule daily --units ${box.path('out')} -- echo`,
      2,
    );
    expect([said, box.ls()]).toEqual([expect.stringContaining('valid UTF-8'), []]);
  },
);
