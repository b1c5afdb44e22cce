// If `verify` would reject a file, arctee never publishes it without a warning, never reuses it as unchanged, and never
// deletes it after extracting or repacking it.
import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { extractArchive, runExport, verifyExports } from '../../../dist/lib/index.js';
import { noise, SEED, test } from '../../support/box.js';

const MEMBERS = { a: Buffer.from('some text\n'.repeat(400)), b: noise(3000), c: noise(700, 2) };

const harms = fc.record({
  kind: fc.constantFrom('none', 'cut', 'flip', 'zero'),
  place: fc.noBias(fc.nat(999)),
  size: fc.constantFrom(512, 1024, 4096),
});

function harm(bytes, { kind, place, size }) {
  const at = Math.floor((bytes.length * place) / 1000);
  const copy = Buffer.from(bytes);
  const block = at - (at % 512);
  if (kind === 'flip') copy[at] ^= 0x21;
  if (kind === 'zero') copy.fill(0, block, Math.min(block + size, copy.length));
  return kind === 'cut' ? copy.subarray(0, at) : copy;
}

async function verify(path) {
  for await (const result of verifyExports(path)) return result;
}

async function makeSamples(box) {
  box.needs('zstd', 'xz', 'zip', '7z');
  fs.mkdirSync(box.path('tree'));
  for (const [name, bytes] of Object.entries(MEMBERS)) box.write(`tree/${name}`, bytes);
  await box.sh(`touch -d 2020-01-01 tree/* tree; tar --sort=name -cf s.tar tree; zip -qrX s.zip tree; 7z a s.7z tree
    gzip -nk s.tar; zstd -q s.tar; xz -k s.tar; cp tree/a s.txt; gzip -nk s.txt; zstd -q s.txt`);
}

test('for any output under any name, exit 0 without a warning means that verify passes', async ({ box }) => {
  await makeSamples(box);
  const samples = fc.constantFrom(
    's.txt',
    's.txt.gz',
    's.txt.zst',
    's.tar',
    's.tar',
    's.tar.gz',
    's.tar.xz',
    's.zip',
    's.7z',
  );
  const names = fc.constantFrom(
    'f',
    'f.bin',
    'f.gz',
    'f.zst',
    'f.xz',
    'f.br',
    'f.tar',
    'f.tar.gz',
    'f.tar.zst',
    'f.zip',
    'f.7z',
  );
  const codes = [];
  const property = fc.asyncProperty(samples, harms, fc.option(names, { freq: 3 }), async (sample, chosen, name) => {
    box.write('output', harm(fs.readFileSync(box.path(sample)), chosen));
    const path = `${fs.mkdtempSync(box.path('out/'))}/${name ?? sample}`;

    const { exitCode, warnings } = await runExport({ path, command: ['cat', box.path('output')] });

    codes.push(exitCode);
    if (chosen.kind === 'none') expect([exitCode, warnings]).toEqual([0, []]);
    if (exitCode !== 0) expect([exitCode, fs.existsSync(path)]).toEqual([65, false]);
    else if (warnings.length === 0) expect((await verify(path)).errors).toEqual([]);
  });

  await fc.assert(property, { ...SEED, numRuns: Number(process.env.RUNS ?? 250) });

  expect(codes.filter((code) => code === 65).length).toBeGreaterThan(30);
});

test('--remove deletes an archive only if all its content was extracted correctly, or its format cannot detect damage', async ({
  box,
}) => {
  await makeSamples(box);
  const samples = fc.constantFrom('s.tar', 's.tar', 's.tar.gz', 's.tar.zst', 's.tar.xz', 's.zip', 's.7z');
  let kept = 0;
  const property = fc.asyncProperty(samples, harms, fc.nat(3), async (sample, chosen, way) => {
    const folder = fs.mkdtempSync(box.path('out/'));
    const path = `${folder}/${sample}`;
    const harmed = harm(fs.readFileSync(box.path(sample)), chosen);
    box.write(path, harmed);

    if (way > 0) await extractArchive(path, { to: `${folder}/to`, remove: true }).catch(() => undefined);
    else
      await box.start(
        `arctee repack ${path} --to tar.br --remove && arctee extract ${folder}/s.tar.br --to ${folder}/to`,
      ).done;

    if (fs.existsSync(path)) {
      expect(chosen.kind).not.toBe('none');
      return void kept++;
    }
    for (const [name, bytes] of Object.entries(MEMBERS)) {
      // A plain tar has no checksum of its content, so the damaged content must be extracted as it is.
      const start = fs.readFileSync(box.path('s.tar')).indexOf(bytes);
      const wanted = sample === 's.tar' ? harmed.subarray(start, start + bytes.length) : bytes;
      const out = `${folder}/to/tree/${name}`;
      // No checksum covers a zip member's type, so a file may turn into a symlink to its own content.
      const entry = fs.lstatSync(out, { throwIfNoEntry: false });
      const read = entry?.isSymbolicLink() ? (link) => fs.readlinkSync(link, 'buffer') : fs.readFileSync;
      expect(entry ? read(out) : Buffer.alloc(wanted.length)).toEqual(wanted);
    }
  });

  await fc.assert(property, { ...SEED, numRuns: Number(process.env.RUNS ?? 120) });

  expect(kept).toBeGreaterThan(30);
});

describe.concurrent('output that is already compressed or an archive', () => {
  test.for([
    ['f.gz', '', 'seq 99999 | gzip | head -c 5000'],
    ['f.dump', '', 'seq 99999 | gzip | head -c 5000'],
    ['f.tar', '', 'tar c big | head -c 5000'],
    ['f.tar.gz', '-c gz', 'tar c big | head -c 5000'],
    ['f.tar.gz', '--ccmd gzip', 'tar c big | head -c 5000'],
    ['f.tgz', '', 'tar c big | head -c 5000 | gzip'],
  ])(
    'for %s %s is rejected if truncated, and the command is retried: %s',
    async ([name, options, command], { box }) => {
      await box.sh(`seq 99999 >big; echo old >out/${name}`);

      const said = await box.err(`arctee out/${name} ${options} -r 2 --retry-delay 0 -- sh -c '${command}'`, 65);

      expect(said).toMatch(/try 1 of 2 failed: the output is damaged or cut short[^]*-c none/);
      expect(box.read(`out/${name}`)).toBe('old\n');
    },
  );

  test("the command's own failure is the one reported", async ({ box }) => {
    await box.sh("arctee out/f.gz -- sh -c 'seq 99999 | gzip | head -c 5000; exit 3'", 3);
  });

  test('-c none stores it unchecked, and warns only of a name that does not match the content', async ({ box }) => {
    expect(await box.err("arctee out/a.gz -c none -- sh -c 'seq 99999 | gzip | head -c 5000'")).toBe('');
    expect(await box.err('arctee out/b.gz -c none -- echo plain')).toContain('the name says gzip but the file is not');
  });

  test('is stored without a warning if this machine has no decoder', async ({ box }) => {
    box.needs('xz');
    await box.sh('seq 9999 | xz | head -c 500 >cut');
    expect(await box.err(`${box.pathWith('cat')} arctee out/f.bin -- cat cut; cmp cut out/f.bin`)).toBe('');
  });

  test('an encrypted zip is stored, with a warning that it is unchecked', async ({ box }) => {
    box.needs('zip');
    expect(await box.err('echo a >a; arctee out/f.zip -- zip -qP secret - a')).toMatch(/stored unchecked.*encrypted/);
  });

  test.for(['-z', '-j', '-J', '-Z', '--zstd', '--lz4', '--lzip', '--lzma', '--lzop', '--format=zip', '--format=7zip'])(
    'the padding of bsdtar %s does not count as damage',
    async (flag, { box }) => {
      box.needs('bsdtar', 'bzip2', 'xz', 'zstd', 'lz4', 'lzip', 'lzop', 'compress');
      await box.sh(`seq 99999 >f; arctee out/a -- bsdtar ${flag} -cf - f; head -c 70000 /dev/zero >>out/a`);

      for (const engine of flag === '--zstd' ? ['libzstd', 'zstd'] : ['']) {
        await box.sh(`export ARCTEE_ENGINE=${engine}; arctee verify out/a; arctee cat out/a --member f | cmp - f`);
      }
    },
  );
});

test('a --ccmd that prints nothing publishes nothing, unless its input was empty', async ({ box }) => {
  await box.sh('echo old >out/f');
  expect(await box.err("arctee out/f --ccmd 'dd of=aside status=none' -- seq 9", 125)).toMatch(/printed nothing[^]*-o/);
  expect(box.read('out/f')).toBe('old\n');
  await box.sh('arctee out/f --ccmd cat -- true');
});

test.for([
  ['plain text and a .gz name', 'echo same >$f'],
  ['a wrong checksum', 'echo same | gzip >$f; sha256sum </dev/null >$f.sha256'],
  ['data after the stream', '(echo same | gzip; echo more) >$f'],
])('--skip-unchanged does not keep a file with %s', async ([, write], { box }) => {
  await box.sh(`f=out/20200101T000000Z.gz; ${write}; arctee 'out/<utcnow>.gz' --skip-unchanged -- echo same`);
  await box.sh("arctee verify 'out/<utcnow>.gz'");
});

test('a file that is kept as unchanged gets the checksum and the mode that a new one would have', async ({ box }) => {
  await box.sh('echo same | gzip >out/20200101T000000Z.gz');

  await box.sh("arctee 'out/<utcnow>.gz' --skip-unchanged --checksum --mode 600 -- echo same");

  expect(box.ls().map((name) => box.mode(`out/${name}`))).toEqual(['600', '600']);
  await box.sh('cd out; sha256sum -c 20200101T000000Z.gz.sha256');
});

test.for([
  ['a wrong checksum', 'sha256sum </dev/null >a.tgz.sha256'],
  ['a member that another replaces', 'tar cf a.tar f; echo b >f; tar rf a.tar f; gzip <a.tar >a.tgz'],
  ['a device', 'tar czf a.tgz f /dev/null'],
])('extract --remove keeps an archive with %s, and exits 1', async ([, prepare], { box }) => {
  await box.sh(`echo a >f; tar czf a.tgz f; ${prepare}; arctee extract a.tgz --to out`);
  await box.sh('arctee extract a.tgz --to out --remove', 1);
  expect(box.has('a.tgz')).toBe(true);
});

test('repack converts plain text named .gz but keeps the original, and publishes no truncated copy', async ({
  box,
}) => {
  await box.sh('echo text >out/a.gz; seq 9999 | gzip | head -c 99 | gzip >out/b.gz.gz');

  await box.sh('arctee repack out/a.gz --to br --remove', 1);
  await box.sh('arctee repack out/a.gz --to br');
  expect(await box.err('arctee repack out/b.gz.gz --to none', 1)).toContain('the copy would not verify');

  expect(box.ls()).toEqual(['a.br', 'a.gz', 'b.gz.gz']);
});

test('verify reports a file as checked only if a checksum covers its content', async ({ box }) => {
  box.needs('zstd', 'xz', 'lz4', 'lzop');
  await box.sh(`seq 99 >in; mkdir yes no; cp in no/plain; tar cf no/a.tar in; arctee no/a.br -- cat in
    zstd --no-check <in >no/a.zst; xz -Cnone <in >no/a.xz; lz4 --no-frame-crc <in >no/a.lz4; lzop -F <in >no/a.lzo
    for format in zst xz lz4 lzo gz zip; do arctee yes/a.$format -- cat in; done; arctee yes/plain --checksum -- cat in`);
  const checkedIn = async (folder) => {
    const names = box.ls(folder).filter((name) => !name.endsWith('.sha256'));
    return Promise.all(names.map(async (name) => (await verify(box.path(`${folder}/${name}`))).checked));
  };

  expect([await checkedIn('yes'), await checkedIn('no')]).toEqual([Array(7).fill(true), Array(7).fill(false)]);
  expect(await box.err('arctee verify -v no/plain')).toMatch(/^(?![^]*whole).*is not checked[^]*0 ok, 1 not checked/);
  expect(await box.err('arctee verify no/plain')).toBe('');
});

test('--validate warns of bytes that are not UTF-8, and names the encoding where they break the syntax', async ({
  box,
}) => {
  const validate = (bytes, code) => box.err(`arctee out/f --validate json -- printf '${bytes}'`, code);

  expect(await validate('"caf\\351"', 0)).toContain('warning: the output is not UTF-8');
  // The second byte of this Shift-JIS character is a backslash.
  expect(await validate('["\\225\\134", "a"]', 65)).toContain('it is not UTF-8');
  expect(
    await box.err(
      `arctee out/f --validate json -- sh -c 'printf \\"; yes é😀 | tr -d "\\n" | head -c 3000000; printf \\"'`,
    ),
  ).toBe('');
});

test('a file that exceeds a limit gets a short message about that limit, and is not called damaged', async ({
  box,
}) => {
  box.needs('python3', 'zstd');
  box.write('window.zst', Buffer.from('28b52ffd00b8010000', 'hex'));
  await box.sh(`python3 -c '
import tarfile
for file, name in ("deep.tar", "a/" * 2000 + "f"), ("long.tar", "a" * 15000000), ("longer.tar", "a" * 20000000):
    with tarfile.open(file, "w") as archive: archive.addfile(tarfile.TarInfo(name))'`);
  const limits = {
    'window.zst': /window is larger than 2 GiB/,
    'deep.tar': /1000 levels/,
    'long.tar': /name/,
    'longer.tar': /limit/,
  };

  for (const [file, limit] of Object.entries(limits)) {
    for (const verb of ['verify', 'list', 'extract']) {
      const said = await box.err(`arctee ${verb} ${file}`, 1);
      expect([said.length < 400, /damaged/.test(said)], said).toEqual([true, false]);
      expect(said).toMatch(limit);
    }
  }
});

test("a decoder's harmless warning is not a failure", async ({ box }) => {
  box.needs('xz');
  const xz = (await box.out('seq 9 | xz >f.xz; command -v xz')).trim();
  box.write('../tools/xz', `#!/bin/sh\necho 'warning: cannot set the locale' >&2; exec ${xz} "$@"`, 0o755);
  await box.sh('arctee verify f.xz');
});

test('on a full disk, a job with --keep options shows the prune command', async ({ box }) => {
  await box.mount('mount -t tmpfs -o size=64k tmpfs');
  const said = await box.err("arctee 'out/<utcnow>' --keep-daily 7 --keep-within 2d -- seq 99999", 125);
  expect(said).toContain("arctee prune 'out/<utcnow>' --keep-daily 7 --keep-within 2d");
});
