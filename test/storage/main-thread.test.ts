// A call that blocks the main thread on a stalled mount would keep timers and signals from ending the run.
import { describe, expect } from 'vitest';
import { test, STAGING_MODES } from '../support/box.js';

const OPTIONS = `--lock --checksum --skip-unchanged --max-shrink 100 --every 1ms --keep-last 1 --latest-link out/latest
  --report out/report --upload true --on-success true`.replace('\n', '');
const WRITE_FOLDER = `sh -c 'mkdir -p $0/d; seq 99999 >$0/d/large; echo >$0/small; ln -s small $0/link' '<output>'`;

describe.concurrent.for(STAGING_MODES)('%s', (way) => {
  test.for([
    ['an export with every step', `'out/<utcnow:%F>.gz' ${OPTIONS} -- seq 99`],
    ['a dry run', `'out/<utcnow:%F>.gz' ${OPTIONS} --dry-run -- seq 99`],
    ['a replaced file', 'out/2020-01-01.gz --report out/report -- seq 99'],
    ['a folder as the output', `out/f.tar.gz --via-file -- ${WRITE_FOLDER}`],
    ['compact', "compact 'out/<utcnow:%F>.gz'"],
  ])('the main thread makes no call on the destination: %s', async ([, words], { box }) => {
    box.needs('strace', 'zstd');
    box.needsOwnNode();
    box.useStagingMode(way);
    await box.sh(`for day in 1-01 1-02 1-03 3-01 3-02; do seq 9999 | gzip >out/2020-0$day.gz; done
      mkdir -p out/.arctee-00000000-1-1-00000000-00000000.tmp/d; arctee out/other --report out/report -- true`);

    // Without -f, strace follows the main thread alone.
    await box.sh(`strace -qq -y -s0 -o trace -e trace=%file,%desc node "$(readlink -f ../tools/arctee)" ${words}`);

    const calls = box.read('trace').split('\n');
    expect(calls.length).toBeGreaterThan(100);
    // arctee checks whether the word after a verb is a program. That may block, as no signal is handled yet.
    const isAboutWords = (call) => call.startsWith('execve') || call.includes('<utcnow');
    expect(calls.filter((call) => /["/]out[/">]/.test(call) && !isAboutWords(call))).toEqual([]);
  });
});
