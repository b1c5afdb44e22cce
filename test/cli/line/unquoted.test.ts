import { expect } from 'vitest';
import { test } from '../../support/box.js';

test.concurrent.for([
  '--on-failure bash ./x.sh SECRET -- seq 9',
  '--on-failure ./x.sh ./x.sh SECRET --lock -- no-such-dump',
  '--on-success=sh -v ./x.sh SECRET -- A=b ./x.sh',
  '--check sh ./x.sh SECRET -- seq 9',
  '--upload sh ./x.sh SECRET -- seq 9',
  '--ccmd sh ./x.sh SECRET -- seq 9',
])('%s is refused, and none of it is run or shown', async (words, { box }) => {
  box.write('x.sh', '#!/bin/sh\ntouch ran; echo uploaded', 0o755);

  const said = await box.err(`arctee out/f --report r ${words}`, 2);

  expect(said).toMatch(
    /^arctee: --[a-z-]+ takes one word.*\narctee: .*in quotes: --[a-z-]+ '\S+ \.\.\.' -- COMMAND.*\n$/,
  );
  expect([said.includes('SECRET'), box.has('ran'), box.ls(), JSON.parse(box.read('r')).exitCode]).toEqual([
    false,
    false,
    [],
    2,
  ]);
});

test.concurrent.for([
  'echo log -- true',
  '--ccmd cat echo log -- notes',
  '--ccmd cat echo log -- deleted',
  '--check cat echo log -- notes',
  "--check 'grep -q log' echo log -- true",
  '--check cat -r 2 echo log -- true',
])('a command with a -- of its own still runs: %s', async (words, { box }) => {
  await box.sh(`touch notes; arctee out/f ${words}`);
  expect(box.read('out/f')).toMatch(/^log -- \w+\n$/);
});
