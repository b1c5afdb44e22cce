// A new user's first five minutes: runs the README's shell blocks in order.
import fs from 'node:fs';
import { expect } from 'vitest';
import { ROOT, test } from '../support/box.js';
import { copyCheckout } from '../support/checkout.js';
import { asCron } from '../support/cron.js';

const BLOCKS = fs.readFileSync(`${ROOT}/README.org`, 'utf8').match(/(?<=#\+begin_src sh\n)[^]*?(?=#\+end_src)/g);

test(
  'an ordinary user with only Node installs arctee, schedules a job, and receives the alarm',
  { timeout: 900_000 },
  async ({ box }) => {
    box.needs('git', 'npm');
    box.trustRegistry();
    const [, install, setPath, runTests, byHand, job, alarm, alarmWithHook, failOnce, endTest, ...more] = BLOCKS;
    // The block that runs the tests is not run here. .ci/run covers it.
    expect([runTests, more]).toEqual(['npm ci && npm test\n', []]);
    const asUser = process.getuid() === 0 ? box.asNobody() : '';
    const registry = await box.out('npm config get registry');
    // As with nvm, Node is in the user's home folder, which is not on cron's PATH.
    await box.sh(`${copyCheckout('checkout')}; mkdir -p .nvm/bin; mv ../tools/node .nvm/bin; rm ../tools/arctee`);
    if (asUser) await box.sh('chown -R 65534 .');
    const shell = (blocks, code) => {
      box.write('../typed', blocks);
      const variables = `HOME=$PWD PATH=$PWD/.nvm/bin:$PATH npm_config_registry=${registry.trim()} npm_config_cache=$PWD/.npm`;
      return box.sh(
        `${asUser} env -u npm_config_userconfig ${variables} bash -ec "cd checkout; . ${box.root}/typed"`,
        code,
      );
    };
    const cron = (line, code) => {
      box.write('../at-night', asCron(box, line));
      return box.sh(`${asUser} sh ../at-night`, code);
    };

    await shell(install);
    expect((await shell(`${setPath} arctee cat '~/exports/<utcnow>.json.zst'; ${byHand}`)).stdout).toMatch(
      /"node"[^]*bash/,
    );
    expect(JSON.parse(box.read('exports/ls.json')).lateAfterSeconds).toBe(2 * 86400);
    box.write('../tools/curl', '#!/bin/sh\ncat >"$HOME/posted"', 0o755);
    const scheduled = await shell(`${setPath} cd ~; ${job}${alarm}${alarmWithHook}`);
    const [jobLine, alarmLine, hookLine] = scheduled.stdout.split('\n');
    await box.sh('rm -r checkout');

    expect(scheduled.stderr).toContain('version manager');
    for (const line of [jobLine, alarmLine]) expect(await cron(line)).toMatchObject({ stdout: '', stderr: '' });
    expect(JSON.parse(box.read('exports/ls.json')).successes).toHaveLength(2);
    await box.sh('mkdir checkout');
    await shell(setPath + failOnce, 1);
    expect((await cron(alarmLine, 1)).stdout).toMatch(/^failed .*exports\/test$/m);
    await cron(hookLine, 1);
    expect(box.read('posted')).toMatch(/^failed: .*exports\/test$/m);
    await shell(endTest);
    expect((await cron(alarmLine)).stdout).toBe('');
  },
);
