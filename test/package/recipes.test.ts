// Runs each recipe of docs/recipes.org as it is written there, and restores from its export.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';
import { noise, ROOT, test, until } from '../support/box.js';
import { asCron } from '../support/cron.js';
import { dataOf, writeDays } from '../support/months.js';
import { mountOnOut } from '../support/mounts.js';
import { runUnderSystemd } from '../support/systemd/guest.js';

const SECTIONS = fs.readFileSync(`${ROOT}/docs/recipes.org`, 'utf8').split(/^\* /m).slice(1);
const DUMP = 'insert into t values (7);\n';

/** Returns a recipe's shell blocks exactly as on the page, with the real paths. */
function writtenBlocksOf(title) {
  const section = SECTIONS.find((one) => one.startsWith(`${title}\n`));
  return section.match(/(?<=#\+begin_src sh\n)[^]*?(?=#\+end_src)/g);
}

/** Returns a recipe's shell blocks, changed to use the box's folder, and `server` in place of example.org. */
function blocksOf(box, title, server = '') {
  box.needs('zstd');
  box.write('../tools/dump', `#!/bin/sh\ntest ! -e broken && echo '${DUMP.trim()}'`, 0o755);
  return writtenBlocksOf(title).map((block) =>
    block.replaceAll('/exports', box.path('out')).replaceAll('https://example.org', server),
  );
}

async function serve(box, handle) {
  box.needs('curl');
  box.env.no_proxy = '127.0.0.1';
  const server = createServer(handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  box.cleanups.push(() => server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a server and waits until `probe` succeeds. The server uses only a socket in `db/`, and ends with the box. */
async function startDatabase(box, line, probe) {
  box.start(line);
  await until(async () => (await box.start(probe).done).code === 0);
}

async function checkDatabaseRecipe(box, title, sql) {
  const [job, restore] = blocksOf(box, title);
  await box.sh(sql('app', 'create table t (a int); insert into t values (7)'));

  await box.sh(`${job}${job}`);
  expect(box.ls()).toHaveLength(1);
  await box.sh(`${sql('app', 'insert into t values (8)')}; ${job}${restore}`);

  expect(await box.out(sql('restored', 'select sum(a) from t'))).toBe('15\n');
}

/** Starts PostgreSQL, and returns the shell line that stops it. */
async function startPostgres(box) {
  box.needs('/usr/lib/postgresql', 'pg_dump', 'pg_restore', 'psql');
  const bin = `/usr/lib/postgresql/${fs.readdirSync('/usr/lib/postgresql').sort().at(-1)}/bin`;
  // PostgreSQL refuses to run as root.
  const asUser = process.getuid() === 0 ? box.asNobody() : '';
  Object.assign(box.env, { PGHOST: box.path('db'), PGUSER: 'tester' });
  await box.sh(`mkdir -m 777 db; ${asUser} ${bin}/initdb -NU tester -A trust db/data`);
  const server = `exec ${asUser} ${bin}/postgres -D db/data -F -k $PGHOST -h '' -c shared_memory_type=mmap -c dynamic_shared_memory_type=mmap`;
  await startDatabase(box, server, "psql postgres -c 'create database app' -c 'create database restored'");
  return `${asUser} ${bin}/pg_ctl -D db/data stop`;
}

const psql = (database, query) => `psql -Atq ${database} -c '${query}'`;

test('PostgreSQL', async ({ box }) => {
  const stop = await startPostgres(box);
  await checkDatabaseRecipe(box, 'PostgreSQL', psql);
  await box.sh(stop);
});

test('A large PostgreSQL database', async ({ box }) => {
  const stop = await startPostgres(box);
  const [job, restore] = blocksOf(box, 'A large PostgreSQL database');
  for (const table of 'abc') await box.sh(psql('app', `create table ${table} as select generate_series(1, 9999) n`));

  expect(await box.err(job + restore)).toBe('');

  expect(await box.out(psql('restored', 'select count(*) from a natural join b natural join c'))).toBe('9999\n');
  expect(await box.out('zstd -dc out/* | tar t')).toMatch(/^(\d+\.dat\n){3}toc\.dat\n$/);
  await box.sh(stop);
});

test('MariaDB', async ({ box }) => {
  box.needs('mariadbd', 'mariadb-install-db', 'mariadb', 'mariadb-dump');
  box.useSystemPath();
  box.env.HOME = box.dir;
  box.write('.my.cnf', `[client]\nuser=root\nsocket=${box.path('db/socket')}\n`);
  const options = `--no-defaults --datadir=${box.path('db/data')} --innodb-log-file-size=4M`;
  await box.sh(`mkdir db; mariadb-install-db ${options} --auth-root-authentication-method=normal --skip-test-db`);
  const server = `exec mariadbd ${options} --user=$(id -un) --skip-networking --socket=${box.path('db/socket')}`;
  await startDatabase(box, server, "mariadb -e 'create database app; create database restored'");

  await checkDatabaseRecipe(box, 'MariaDB', (database, query) => `mariadb -N ${database} -e '${query}'`);
});

test('SQLite', async ({ box }) => {
  box.needs('sqlite3');
  const [job, restore] = blocksOf(box, 'SQLite');
  // The row is still only in the write-ahead log, which a copy of the file would miss.
  box.start(
    "(echo 'pragma journal_mode=wal; create table t(a); insert into t values(7);'; echo '.shell echo >ready'; sleep 60) | sqlite3 places.sqlite",
  );
  await box.waitFor('ready');

  await box.sh(job + restore);

  expect(await box.out("sqlite3 restored.sqlite 'select a from t'")).toBe('7\n');
});

test('A live folder', async ({ box }) => {
  const [job, restore] = blocksOf(box, 'A live folder');
  await box.sh('mkdir site; echo page >site/index.html');
  box.write('site/log', noise(5_000_000));
  box.start('while :; do echo line >>site/log; done');
  await until(async () => (await box.start('tar c site | cat >/dev/null').done).code === 1);

  expect(await box.err(job + restore)).toBe('');

  expect(box.read('restored/site/index.html')).toBe('page\n');
});

test('A stopped service', async ({ box }) => {
  const [job, restore] = writtenBlocksOf('A stopped service');
  const service = `[Service]
    Type=oneshot
    RemainAfterExit=yes
    ExecStart=sh -c "echo in use >/var/lib/app/state"
    ExecStop=sh -c "echo closed >/var/lib/app/state"`;
  const beforeBoot = `mkdir /var/lib/app; echo '${service}' >/etc/systemd/system/app.service`;
  const afterBoot = `systemctl start app\n${job}${restore}cat restored/app/state /var/lib/app/state`;

  expect(await runUnderSystemd(box, { beforeBoot, afterBoot })).toMatch(/closed\nin use\n$/);
});

test('A snapshot', async ({ box }) => {
  box.needs('mkfs.btrfs');
  const [job, restore] = writtenBlocksOf('A snapshot');
  await box.sh('truncate -s 200M disk; mkfs.btrfs -q disk');
  const afterBoot = `mount /dev/ubda /srv; btrfs -q subvolume create /srv/app; echo data >/srv/app/file
    btrfs -q subvolume snapshot -r /srv/app /srv/app-snapshot; touch /srv/app/later
    { ${job} } 2>/dev/null || echo a snapshot was left
    ${job}${restore}ls restored/*; ls /srv`;

  const output = await runUnderSystemd(box, { afterBoot });

  expect(output).toMatch(/^a snapshot was left\n[^]*\nfile\nlater\napp\n$/);
});

test('A web API', async ({ box }) => {
  const answers = ['<html>Log in</html>', '[1]'];
  const url = await serve(box, (request, response) => {
    response.statusCode = request.headers.authorization === 'Bearer T' ? 200 : 401;
    response.end(answers.shift());
  });
  box.write('token.txt', 'Authorization: Bearer T\n');

  await box.sh(blocksOf(box, 'A web API', url).join(''));

  expect(box.read('items.json')).toBe('[1]');
});

test('Encrypting with age', async ({ box }) => {
  box.needs('age', 'age-keygen');
  await box.sh(blocksOf(box, 'Encrypting with age').join(''));
  expect([box.read('restored.sql'), box.read('also-restored.sql')]).toEqual([DUMP, DUMP]);
});

test('Encrypting with gpg', async ({ box }) => {
  box.needs('gpg', 'gpg-agent', 'gpgconf');
  const [job, restore] = blocksOf(box, 'Encrypting with gpg');
  box.env.GNUPGHOME = box.path('owner');
  try {
    await box.sh(`mkdir -m 700 owner exporter; gpg --batch --passphrase '' --quick-gen-key test future-default
      gpg --export --armor >public.asc`);

    expect(await box.err(`export GNUPGHOME=exporter; ${job}`)).toBe('');
    await box.sh(restore);
  } finally {
    await box.sh('gpgconf --kill all; GNUPGHOME=exporter gpgconf --kill all');
  }
  expect(box.read('restored.sql')).toBe(DUMP);
});

test('Off-site with rclone', async ({ box }) => {
  box.needs('rclone');
  const [job, restore] = blocksOf(box, 'Off-site with rclone');
  const address = `127.0.0.1:${await freePort()}`;
  // rclone would otherwise keep trying for minutes by itself.
  const settings = { RCLONE_CONFIG: box.path('rclone.conf'), RCLONE_RETRIES: '1', RCLONE_LOW_LEVEL_RETRIES: '1' };
  Object.assign(box.env, settings, { no_proxy: '127.0.0.1' });
  box.write('rclone.conf', `[remote]\ntype = webdav\nurl = http://${address}\n`);
  const startServer = async () => {
    const server = box.start(`exec rclone serve webdav remote --addr ${address}`);
    await until(async () => (await box.start('rclone lsf remote:').done).code === 0);
    return server;
  };
  await box.sh('mkdir remote out/.arctee-other; echo plain >out/.arctee-other/output.sql');
  const server = await startServer();
  await box.sh(job);

  server.child.kill();
  await server.done;
  expect(await box.err(job, 69)).toMatch(/try 2 of 3 failed: --upload[^]*is complete, but not uploaded/);
  expect(box.ls().filter((name) => name.endsWith('.zst'))).toHaveLength(2);
  await startServer();
  await box.sh(`${job}rm -r out; ${restore}`);

  expect([box.read('restored.sql'), box.ls('fetched').length]).toEqual([DUMP, 6]);
  expect(await box.out('find remote -name "*arctee*"')).toBe('');
});

test('No local copy', async ({ box }) => {
  box.needs('rclone');
  const [job, restore] = blocksOf(box, 'No local copy');
  box.env.RCLONE_CONFIG = box.path('rclone.conf');
  box.write('rclone.conf', `[remote]\ntype = alias\nremote = ${box.path('remote')}\n`);

  expect(await box.err(`mkdir remote; ${job}arctee status out; ${restore}`)).toBe('');

  expect([box.ls(), box.ls('remote/exports').length, box.read('restored.sql')]).toEqual([['db.json'], 2, DUMP]);
  box.write('../tools/dump', '#!/bin/sh', 0o755);
  expect(await box.err(job.replace('-r 3', ''), 65)).toContain('more than --max-shrink');
});

test('A NAS or a cloud mount', async ({ box }) => {
  const blocks = blocksOf(box, 'A NAS or a cloud mount').map((block) => block.replaceAll(box.path('out'), 'local'));
  const [job, restore] = blocks.map((block) => block.replaceAll('/mnt/nas', 'out'));
  await box.sh('mkdir -p local behind/db');
  expect(await box.err(job, 125)).toContain("the folder 'out/db' does not exist");
  expect(await box.out('arctee status local', 1)).toMatch(/^failed/m);
  await mountOnOut(box, 'rclone');

  expect(await box.err(`${job}${restore}arctee status local`)).toBe('');

  expect([box.ls('behind/db').length, box.read('restored.sql')]).toEqual([2, DUMP]);
});

test('Exports that rsync copies quickly', async ({ box }) => {
  box.needs('rsync');
  const [job, restore] = blocksOf(box, 'Exports that rsync copies quickly');
  box.write('../tools/dump', '#!/bin/sh\nexec cat data', 0o755);
  box.write('old', noise(6e6).toString('hex'));
  await box.sh(`mkdir mirror; cp old data; ${job}touch -t 200001010000 mirror/*; (echo a new row; cat old) >data`);

  const said = await box.err(job.replace('rsync --', 'rsync --stats --'));

  const bytes = (label) => Number(new RegExp(`${label} data: ([\\d,]+)`).exec(said)[1].replaceAll(',', ''));
  expect(bytes('Literal')).toBeLessThan(bytes('Matched') / 2);
  await box.sh(`${restore}cmp data restored.sql`);
});

test('A ping to a monitor', async ({ box }) => {
  const heard = [];
  const url = await serve(box, async (request, response) => {
    heard.push([request.url, await text(request)]);
    response.end('OK');
  });
  const [job, restore] = blocksOf(box, 'A ping to a monitor', url);

  expect(await box.err(job)).toBe('');
  await box.sh(`touch broken; ${job}`, 1);
  await box.sh(restore);

  expect(heard).toEqual([
    ['/ping', ''],
    ['/ping/fail', expect.stringContaining('"exitCode": 1')],
  ]);
  expect(box.read('restored.sql')).toBe(DUMP);
});

test('An alarm for the alarm', async ({ box }) => {
  const heard = [];
  const url = await serve(box, async (request, response) => {
    heard.push([request.url, await text(request)]);
    response.end('OK');
  });
  const job = "arctee 'out/<utcnow>' --report out/db.json --late-after 2d -- dump";
  const alarm = asCron(box, await box.out(blocksOf(box, 'An alarm for the alarm', url)[0]));

  expect(await box.sh(`${job}; ${alarm}`)).toMatchObject({ stdout: '', stderr: '' });
  await box.sh(`touch broken; ${job} || ${alarm}`, 1);
  await box.sh(`rm -r out; ${alarm}`, 1);

  expect(heard).toEqual([
    ['/ping', ''],
    ['/ping/fail', expect.stringContaining("'dump' exited with status 1")],
    ['/ping/fail', expect.stringContaining('no such file')],
  ]);
});

test('A laptop', async ({ box }) => {
  const [job, restore] = blocksOf(box, 'A laptop');
  await box.sh(`mkdir notes; echo morning >notes/a; ${job}echo noon >notes/a; ${job}${restore}`);
  expect([box.ls().length, box.read('restored/notes/a')]).toEqual([1, 'morning\n']);
});

test('A container', async ({ box }) => {
  box.needs('root', 'unshare', 'mount');
  const [job, restore] = blocksOf(box, 'A container');
  box.write('entry', `mount --bind volume out; exec ${job}`);

  await box.sh('mkdir volume; unshare --mount --pid --net --uts --fork --mount-proc sh entry');
  await box.sh(`rmdir out; mv volume out; ${restore}`);

  expect([box.read('restored.sql'), JSON.parse(box.read('out/db.json')).status]).toEqual([DUMP, 'written']);
});

const BUNDLE = 'out/compacted/db-@.json.zst.2025-01.tar.zst';
const BUNDLED_JOB = "'out/db-<utcnow>.json.zst'";

function writeDaysOf2025(box, days) {
  const encode = (data) => execFileSync('zstd', { input: data });
  writeDays(box, days, { path: (day) => `out/db-2025${day}T030000Z.json.zst`, encode });
}

async function makeBundle(box) {
  writeDaysOf2025(box, ['0105', '0115', '0131', '0401', '0402']);
  await box.sh(`mkdir originals; cp -p out/* originals; arctee compact ${BUNDLED_JOB}`);
}

function flipBit(box, name) {
  const bytes = fs.readFileSync(box.path(name));
  bytes[5000] ^= 4;
  box.write(name, bytes);
}

test('Moving bundles off-site', async ({ box }) => {
  box.needs('rclone');
  const [job, restore] = blocksOf(box, 'Moving bundles off-site');
  box.env.RCLONE_CONFIG = box.path('rclone.conf');
  box.write('rclone.conf', `[remote]\ntype = alias\nremote = ${box.path('remote')}\n`);
  const jobAfter = (days) => {
    writeDaysOf2025(box, days);
    return box.start(`mkdir -p remote; ${job}`).done;
  };

  // The newest two exports stay files at first, and later make a second bundle for January.
  expect(await jobAfter(['0105', '0115', '0120', '0121'])).toMatchObject({ code: 0, stderr: '' });
  expect(await jobAfter(['0401', '0402'])).toMatchObject({ code: 0, stderr: '' });
  expect(box.ls('out/compacted')).toEqual([]);
  // These late exports make a bundle whose name is already on the remote.
  expect(await jobAfter(['0125', '0126', '0127'])).toMatchObject({ stderr: expect.stringContaining('immutable') });
  await box.sh(`mv ${BUNDLE} ${BUNDLE.replace('-01', '-01_2')}; ${job}`);

  await box.sh(restore);
  expect(box.read('restored.json')).toBe(dataOf('0115'));
  expect(await box.out(`arctee verify --all ${BUNDLED_JOB}; arctee history ${BUNDLED_JOB}`)).toContain('9 exports');
});

test('Repairing a bundle with par2', async ({ box }) => {
  box.needs('par2');
  const [protect, repair] = blocksOf(box, 'Repairing a bundle with par2');
  await makeBundle(box);
  await box.sh(`${protect}${protect}cp ${BUNDLE} whole`);
  const before = box.ls('out/compacted');
  flipBit(box, BUNDLE);
  expect(await box.err(`arctee verify --all ${BUNDLED_JOB}`, 1)).toContain(BUNDLE);

  await box.sh(repair);

  await box.sh(`cmp whole ${BUNDLE}; arctee compact ${BUNDLED_JOB}; arctee verify --all out`);
  expect(box.ls('out/compacted')).toEqual(before);
});

test('Getting the files back from a bundle', async ({ box }) => {
  const [undo] = blocksOf(box, 'Getting the files back from a bundle');
  const describeFiles = (folder) => box.out(`cd ${folder}; stat -c '%n %a %Y' *.zst; zstd -dc *.zst | sha256sum`);
  await makeBundle(box);

  await box.sh(undo);

  expect(await describeFiles('out')).toBe(await describeFiles('originals'));
  expect([box.ls().length, box.ls('out/compacted')]).toEqual([6, []]);
});

test('Replacing a damaged bundle', async ({ box }) => {
  const [replace] = blocksOf(box, 'Replacing a damaged bundle');
  await makeBundle(box);
  flipBit(box, BUNDLE);
  expect(await box.err(`cp -p originals/* out; arctee compact ${BUNDLED_JOB}`, 1)).toContain('damaged');
  expect(box.ls()).toHaveLength(6);

  await box.sh(replace);

  expect(box.ls()).toHaveLength(3);
  expect(await box.out(`arctee cat ${BUNDLED_JOB} --at 2025-01-15`)).toBe(dataOf('0115'));
});

test('every recipe has its test', () => {
  const tested = fs.readFileSync(import.meta.filename, 'utf8').match(/(?<=^test\(')[^']+/gm);
  expect(tested).toEqual(expect.arrayContaining(SECTIONS.map((section) => section.split('\n')[0])));
});
