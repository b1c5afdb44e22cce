import { describe, expect } from 'vitest';
import { runExport } from '../../dist/lib/index.js';
import { test } from '../support/box.js';

/**
 * Injects a bug: when the named function of `node:fs/promises` is called on `out` or `out/f`, it throws an error that
 * contains the whole command line.
 */
function plantBug(box, name, errorClass = 'TypeError') {
  const script = `const { promises } = require('node:fs');
  const real = promises.${name};
  promises.${name} = (...args) => {
    if (args[0] !== 'out/f' && args[0] !== 'out') return real(...args);
    throw new ${errorClass}('planted: ' + JSON.stringify(process.argv.slice(2)).replace('-of-the-token', '...'));
  };`;
  box.write('bug.cjs', script);
  box.env.NODE_OPTIONS = `--require=${box.path('bug.cjs')}`;
}

const JOB =
  "arctee out/f --report r --on-success 'curl -u me:swordfish' -- KEY=hunter2 true xyz AVeryLongStart-of-the-token";
const SECRETS = /hunter2|swordfish|xyz|AVeryLong/;

describe.concurrent.for(['TypeError', 'Error'])('an unexpected %s', (errorClass) => {
  test('is reported as a bug, without a stack or arguments, and the old export stays', async ({ box }) => {
    await box.sh('echo old >out/f');
    plantBug(box, 'readlink', errorClass);

    const said = await box.err(JOB, 125);

    expect(said).toMatch(
      new RegExp(`^arctee: this is a bug in arctee: ${errorClass}: planted.*\\narctee: .*ARCTEE_DEBUG=1`),
    );
    expect(said + box.read('r')).not.toMatch(SECRETS);
    expect([said.includes('    at '), box.read('out/f')]).toEqual([false, 'old\n']);
  });

  test('shows its stack under ARCTEE_DEBUG=1, mapped to the source', async ({ box }) => {
    plantBug(box, 'readlink', errorClass);

    const said = await box.err(`ARCTEE_DEBUG=1 ${JOB}`, 125);

    expect(said).toMatch(/^ +at .*src\/storage\/target\.ts:\d+:\d+/m);
    expect(said).not.toMatch(SECRETS);
  });
});

test('a verb also reports an unexpected error as a bug', async ({ box }) => {
  plantBug(box, 'readdir');
  const said = await box.err("ARCTEE_DEBUG=1 arctee history 'out/<utcnow>'", 1);
  expect(said).toMatch(/src\/storage\/entries\.ts:\d+[^]*this is a bug in arctee/);
});

test('a failure that is expected has no stack, even under ARCTEE_DEBUG=1', async ({ box }) => {
  const said = await box.err(
    'export ARCTEE_DEBUG=1; arctee no/f -- true || arctee out/f --timeout 1ms -q -- sleep 9 || arctee out/f.gz -- false',
    1,
  );
  expect(said).not.toMatch(/ at |bug/);
});

test('the library omits the message of an unexpected error, and keeps the error as the cause', async ({ box }) => {
  const cause = new RangeError('hunter2');
  const onEvent = () => {
    throw cause;
  };

  const { error } = await runExport({ path: box.path('out/f'), command: ['true', 'hunter2'], onEvent });

  expect(error).toMatchObject({ message: 'this is a bug in arctee: RangeError', cause });
});
