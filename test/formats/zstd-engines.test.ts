import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { KOFFI, NODE, noise, ROOT, TARGET, test } from '../support/box.js';

const ADDON = `${ROOT}/node_modules/zstd-napi/build/Release/binding.node`;

const ask = (expression) => execFileSync(NODE, ['-p', expression], { encoding: 'utf8' }).trim();
const ARCH = ask('process.arch');
const HAS_OWN_ZSTD = ask("'createZstdCompress' in zlib") === 'true';
/** ZSTD_WINDOWLOG_MAX of zstd.h. */
const WINDOW_LOG = ['arm', 'ia32'].includes(ARCH) ? 30 : 31;
/** The addon is built for the machine that installs it. */
const ENGINES = [
  ...(ARCH === process.arch ? ['zstd-napi'] : []),
  'libzstd',
  'zstd',
  ...(HAS_OWN_ZSTD ? ['node:zlib'] : []),
];

/** Removes the preferred engines, as if the machine lacked them. Returns the command that runs arctee. */
function withEngine(box, engine) {
  box.needs('zstd', 'pzstd', ...(engine === 'zstd-napi' ? [ADDON] : []), ...(engine === 'libzstd' ? [KOFFI] : []));
  if (engine !== 'zstd-napi') box.useCopy({ koffi: engine === 'libzstd' });
  const hasOtherZstd = engine === 'zstd' && TARGET && fs.existsSync(`${TARGET}/zstd`);
  if (hasOtherZstd) return `env ${box.pathWith('cat', 'sh')}:${TARGET} arctee`;
  return `env ${box.pathWith('cat', 'sh', ...(engine === 'node:zlib' ? [] : ['zstd']))} arctee`;
}

describe.concurrent.for(ENGINES)('%s', (engine) => {
  test('writes one frame with a checksum', async ({ box }) => {
    const arctee = withEngine(box, engine);
    box.write('noise', noise(3 << 20));
    await box.sh(': >empty; echo a >small; (seq 2000000; cat noise; head -c 9M /dev/zero) >large');
    for (const input of ['empty', 'small', 'large']) {
      const { stdout, stderr } =
        await box.sh(`${arctee} out/f.zst -v --threads 3 -- cat ${input}; zstd -dc out/f.zst | cmp - ${input}
        ${arctee} cat out/f.zst | cmp - ${input}; zstd -lv out/f.zst`);
      expect(stderr).toContain(`engine ${engine},`);
      expect(stdout).toMatch(/Zstandard Frames: 1\n[^]*Check: XXH64/);
    }
    await box.sh(`${arctee} out/g.zst -- sh -c 'cat large; exit 4'`, 4);
    expect(box.ls()).toEqual(['f.zst']);
  });

  test('compacts exports whose shared data is further apart than the default window', async ({ box }) => {
    const arctee = withEngine(box, engine);
    const template = "'out/<utcnow:%Y%m%d>.zst'";
    box.write('noise', noise(3 << 20));
    await box.sh('for day in 0101 0102 0103 0301 0302; do (echo $day; cat noise) | zstd >out/2020$day.zst; done');

    await box.sh(`${arctee} compact ${template}; ${arctee} verify --all ${template}`);

    expect(Number(await box.out('cat out/compacted/* | wc -c'))).toBeLessThan(3.1 * 2 ** 20);
    await box.sh(`zstd -dc out/compacted/* | tar x; sha256sum -c SHA256SUMS; cmp 20200102 <(echo 0102; cat noise)
      ${arctee} cat ${template} --at 2020-01-02 | cmp - 20200102`);
  });

  test('a timeout stops the slowest level, which would need minutes', async ({ box }) => {
    const arctee = withEngine(box, engine);
    // The levels above 19 need more memory than a 32-bit process can have.
    await box.sh(
      `seq 20000000 >in; ${arctee} out/f.zst --level ${WINDOW_LOG === 30 ? 19 : 22} --timeout 2s -- cat in`,
      124,
    );
    expect(box.ls()).toEqual([]);
  });

  test('reads many frames, skippable frames and long windows', async ({ box }) => {
    const arctee = withEngine(box, engine);
    await box.sh(`seq 999999 >in; pzstd -1 -p2 -c in >p; zstd --long=${WINDOW_LOG} -c <in >long; zstd --no-check -c in >bare; zstd -c </dev/null >empty
      cat p empty long bare >all; ${arctee} cat all | cmp - <(cat in in in)`);
  });

  test('reports a window that is too large for this machine as a limit', async ({ box }) => {
    const arctee = withEngine(box, engine);
    const windowByte = (WINDOW_LOG + 1 - 10) << 3;
    box.write('wide.zst', Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, windowByte, 1, 0, 0));

    expect(await box.err(`${arctee} verify wide.zst`, 1)).toContain(`larger than ${2 ** (WINDOW_LOG - 30)} GiB`);
  });

  test('fails on truncation, a flipped bit and trailing data', async ({ box }) => {
    const arctee = withEngine(box, engine);
    await box.sh(`seq 99999 | zstd >one; size=$(stat -c %s one); cat one one >two
      for length in 1 4 5 9 999 $((size - 4)) $((size - 1)) $((size + 2)) $((size + 7)) $((2 * size - 1)); do head -c $length two >out/$length.zst; done
      (cat one; echo more) >out/junk.zst; (head -c -1 one; echo) >out/sum.zst; (head -c 500 one; echo; tail -c +502 one) >out/body.zst`);
    expect(await box.err(`${arctee} verify out/*`, 1)).toContain('13 files: 0 ok, 13 failed');
  });
});

test.skipIf(HAS_OWN_ZSTD)(
  'with no engine, the error comes before the command runs, and says what to install',
  async ({ box }) => {
    box.useCopy();
    expect(await box.err(`${box.pathWith('touch')} arctee out/f.zst -- touch ran`, 125)).toMatch(
      /allow-scripts=zstd-napi.*apt install zstd.*Node 22\.15/,
    );
    expect(box.has('ran')).toBe(false);
  },
);
