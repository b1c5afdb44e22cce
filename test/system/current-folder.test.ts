import { expect } from 'vitest';
import { test } from '../support/box.js';

test('a command runs, and its failure gives the right exit code, when the current folder has been deleted', async ({
  box,
}) => {
  const fromDeleted = (words) => `mkdir gone; cd gone; rmdir ../gone; arctee ${box.path('out/f')} -- ${words}`;

  await box.sh(fromDeleted('echo a'));
  await box.sh(fromDeleted("sh -c 'exit 3'"), 3);
  await box.sh(fromDeleted('no-such-program'), 127);

  expect(box.read('out/f')).toBe('a\n');
});

test('a command runs when its user may not enter the current folder, as after sudo -u', async ({ box }) => {
  const nobody = box.asNobody();
  await box.sh(`chmod 777 out; mkdir -m 700 private; cd private; ${nobody} arctee ${box.path('out/f')} -- echo a`);
  expect(box.read('out/f')).toBe('a\n');
});

test.concurrent.for([
  ['has a name that is not UTF-8', "mkdir $'caf\\xe9'; cd $'caf\\xe9'", 'true'],
  ['is renamed during the run, and another takes its name', 'mkdir a; cd a', 'mv ../a ../b; mkdir ../a'],
])('the command and its hook stay in a current folder that %s', async ([, enter, meanwhile], { box }) => {
  const job = `arctee ${box.path('out/f')} --on-success 'cp here ${box.path('hook')}'`;

  await box.sh(`${enter}; echo found >here; ${job} -- sh -c 'cat here; ${meanwhile}'`);

  expect([box.read('out/f'), box.read('hook')]).toEqual(['found\n', 'found\n']);
});

test('a compressor, a check and a hook run when the current folder has been deleted', async ({ box }) => {
  box.needs('xz');
  const options = `-q --check 'grep -q a' --on-success 'touch ${box.path('told')}'`;

  await box.sh(`mkdir gone; cd gone; rmdir ../gone; arctee ${box.path('out/f.xz')} ${options} -- echo a`);

  expect([await box.out('xz -dc out/f.xz'), box.has('told')]).toEqual(['a\n', true]);
});

test("execa's debugging output does not show the arguments", async ({ box }) => {
  const said = await box.err("NODE_DEBUG=execa arctee out/f --on-failure 'false hunter2' -- false hunter2", 1);
  expect([said.includes("'false' exited with status 1"), said.includes('hunter2')]).toEqual([true, false]);
});
