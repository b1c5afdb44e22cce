import { expect } from 'vitest';
import { test } from '../support/box.js';

test('a command runs, and fails in its own way, when the current folder has been deleted', async ({ box }) => {
  const fromDeleted = (words) => `mkdir gone; cd gone; rmdir ../gone; arctee ${box.path('out/f')} -- ${words}`;

  await box.sh(fromDeleted('echo a'));
  await box.sh(fromDeleted("sh -c 'exit 3'"), 3);
  await box.sh(fromDeleted('no-such-program'), 127);

  expect(box.read('out/f')).toBe('a\n');
});

test('a command runs when the current folder is closed to its user, as after sudo -u', async ({ box }) => {
  const nobody = box.asNobody();
  await box.sh(`chmod 777 out; mkdir -m 700 private; cd private; ${nobody} arctee ${box.path('out/f')} -- echo a`);
  expect(box.read('out/f')).toBe('a\n');
});
