import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';
import { ROOT, test } from '../support/box.js';

const EXAMPLES = `${ROOT}/examples`;
const example = (name) => fs.readFileSync(`${EXAMPLES}/${name}`, 'utf8');
const YEAR = new Date().getUTCFullYear();

test("the example crontab's jobs and alarm run, when read as cron reads them", async ({ box }) => {
  box.needs('dpkg-query', 'zstd');
  const jobs = example('crontab')
    .match(/(?<=^\d+ \d+ \* \* \* ).*/gm)
    .map((job) => job.split(/(?<!\\)%/)[0].replaceAll('\\%', '%'));
  box.write('alarm', jobs[2]);
  box.write('all', jobs.join('\n'));
  await box.sh(`ln -s ${EXAMPLES} bin; HOME=$PWD sh alarm`, 1);
  expect(await box.sh('HOME=$PWD sh -e all')).toMatchObject({ stdout: '', stderr: '' });
  expect(await box.out(`zstd -dc exports/packages-*; tar tf exports/${YEAR}/*/etc-*`)).toMatch(
    /"name": "dpkg"[^]*passwd\ngroup\n$/,
  );
});

test('the systemd units match what their README generates, and the job and its alarm run', async ({ box }) => {
  box.needs('systemd-analyze', 'dpkg-query', 'zstd');
  const [lines] = example('systemd/README.org').match(/(?<=#\+begin_src sh\n)[^]*?(?=#\+end_src)/);
  const folder = '.config/systemd/user';
  await box.sh(`ln -s ${EXAMPLES} bin; mkdir exports; export HOME=$PWD; ${lines}`);

  expect(await box.err(`systemd-analyze verify --man=no --recursive-errors=no ${folder}/*`)).not.toContain('arctee');
  expect(box.ls(`${EXAMPLES}/systemd`)).toEqual(['README.org', ...box.ls(folder)]);
  for (const name of box.ls(folder)) {
    const forYou = box
      .read(`${folder}/${name}`)
      .replace(/^Environment=HOME=.*\n/m, '')
      .replace(/PATH=.*/, 'PATH=/home/you/.local/bin:/usr/local/bin:/usr/bin:/bin')
      .replace(/\S+node \S+/, 'ExecStart=/usr/bin/node /home/you/.local/bin/arctee')
      .replaceAll(box.dir, '/home/you');
    await expect(forYou).toMatchFileSnapshot(`${EXAMPLES}/systemd/${name}`);
  }
  const commands = await box.out(`sed -n 's/^ExecStart=//p' ${folder}/*.service`);
  expect(await box.out(`export HOME=$PWD; ${commands}zstd -dc exports/*.zst`)).toContain('"name": "dpkg"');
});

test('the database dump restores, and a damaged database causes no earlier dump to be deleted', async ({ box }) => {
  box.needs('sqlite3');
  const dump = `${EXAMPLES}/database-dump.sh db out`;
  await box.sh(`sqlite3 db 'create table t (x); insert into t select value from generate_series(1, 9999)'
    touch out/db-2020010{1,2,3,4,5,6,7}T000000Z.sql.zst; ${dump}`);
  expect(
    await box.out("arctee cat 'out/db-<utcnow>.sql.zst' | sqlite3 copy; sqlite3 copy 'select count(*) from t'"),
  ).toBe('9999\n');
  const before = box.ls();
  expect(before[0]).toBe('db-20200102T000000Z.sql.zst');
  await box.sh(`dd if=/dev/zero of=db bs=4096 seek=5 count=1 conv=notrunc; ${dump}`, 65);
  expect(box.ls()).toEqual(before);
});

test('the monitored job retries a server that fails twice, and pings the monitor', async ({ box }) => {
  box.needs('curl', 'zstd');
  const answers = [
    [503, ''],
    [200, '<html>log in</html>'],
    [200, '{"a": 1}'],
    [200, '{"a": 1}'],
  ];
  const pings = [];
  const server = createServer(async (request, response) => {
    if (request.method === 'POST') pings.push([request.url, JSON.parse(await text(request))]);
    const [status, body] = request.method === 'POST' ? [200, ''] : answers.shift();
    response.writeHead(status).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  box.cleanups.push(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  const job = `no_proxy=127.0.0.1 ${EXAMPLES}/monitored-job.sh ${url}/api ${url}/ping out`;
  expect(await box.sh(`${job}; ${job}; zstd -dc out/*`)).toMatchObject({ stdout: '{"a": 1}', stderr: '' });
  expect(pings).toMatchObject([
    ['/ping/0', { status: 'written', tries: 3 }],
    ['/ping/0', { status: 'unchanged' }],
  ]);
});
