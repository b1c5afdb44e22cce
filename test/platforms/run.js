// This folder tests arctee on other platforms: other Node versions, ARM under qemu, and a model of macOS. Start it with
// `npm run platforms [-- [--only installed|parts] TARGET...]`, on Debian for x86-64 (see docs/platforms.org).
// targets.js lists the platforms, and fetch.js and nodes.js download their programs. On each platform, this file
// installs the package, makes a large export, and runs some or all of the tests. macos-model.c is the model of macOS,
// which macos.test.ts also uses. runtimes.js is a separate script, which .ci/run calls.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ensureFile, jsonLines, MIB } from '../../bench/corpus.js';
import { CACHE, ROOT, run } from './fetch.js';
import { listTargets } from './targets.js';

/** The tests of what differs most between machines. */
const PARTS = ['test/process/pipes', 'test/process/descriptors', 'test/formats/zstd-engines', 'test/system/bindings'];

/** The README's first example. The zstd program checks the export. */
const HEADLINE = `
  printf '#!/bin/sh\\nexec cat "%s"' "$INPUT" >script; chmod +x script; mkdir exports
  prefix/bin/arctee 'exports/<utcnow>.json.zst' -r 3 -v -- ./script
  "$ZSTD" -dc exports/* | cmp - "$INPUT"
  prefix/bin/arctee cat 'exports/<utcnow>.json.zst' | cmp - "$INPUT"`;

const { values, positionals } = parseArgs({ options: { only: { type: 'string' } }, allowPositionals: true });
const targets = listTargets();
const names = positionals.length > 0 ? positionals : Object.keys(targets);
const unknown = names.find((name) => !(name in targets));
if (unknown) throw new Error(`there is no target ${unknown}, but: ${Object.keys(targets).join(', ')}`);
if (![undefined, 'installed', 'parts'].includes(values.only)) throw new Error('--only takes installed or parts');

function succeeds(program, args, options) {
  return spawnSync(program, args, { stdio: ['ignore', 'inherit', 'inherit'], ...options }).status === 0;
}

function pack() {
  fs.mkdirSync(CACHE, { recursive: true });
  const printed = run('npm', ['pack', '--silent', '--pack-destination', CACHE], { cwd: ROOT });
  return join(CACHE, printed.trim().split('\n').at(-1));
}

/** Installs the package as npm would on that platform, and exports 256 MiB with it. Returns true on success. */
function tryInstalled({ cpu, withoutKoffi }, nodeFolder, tarball) {
  const cwd = fs.mkdtempSync(join(tmpdir(), 'arctee-platform-'));
  try {
    const options = ['--silent', '--global', '--prefix=prefix', '--ignore-scripts', '--prefer-offline', `--cpu=${cpu}`];
    run('npm', ['install', ...options, tarball], { cwd });
    if (withoutKoffi) fs.rmSync(join(cwd, 'prefix/lib/node_modules/arctee/node_modules/koffi'), { recursive: true });
    const input = join(CACHE, 'input.json');
    ensureFile(input, jsonLines(256 * MIB));
    const zstd = run('sh', ['-c', 'command -v zstd']).trim();
    const env = { PATH: `${nodeFolder}:${process.env.PATH}`, INPUT: input, ZSTD: zstd };
    return succeeds('timeout', ['900', 'bash', '-o', 'pipefail', '-ec', HEADLINE], { cwd, env });
  } finally {
    fs.rmSync(cwd, { recursive: true });
  }
}

function runTests({ native }, nodeFolder, files) {
  const vitest = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--reporter=dot', ...files];
  const env = { ...process.env, ARCTEE_TEST_SKIP_NONE: '1' };
  if (native) return succeeds(join(nodeFolder, 'node'), vitest, { cwd: ROOT, env });
  const options = { cwd: ROOT, env: { ...env, ARCTEE_TEST_TARGET: nodeFolder } };
  return succeeds(process.execPath, [...vitest, '--testTimeout=900000'], options);
}

const tarball = pack();
const results = {};
for (const name of names) {
  const target = targets[name];
  const began = Date.now();
  const folder = target.prepare();
  const node = run(join(folder, 'node'), ['-p', "process.version + ' ' + process.arch"]).trim();
  console.log(`\n=== ${name}: Node ${node}`);
  const checks = { installed: tryInstalled(target, folder, tarball) };
  if (target.wholeSuite && values.only === undefined) checks.suite = runTests(target, folder, []);
  else if (values.only !== 'installed') checks.parts = runTests(target, folder, PARTS);
  if (Object.values(checks).includes(false)) process.exitCode = 1;
  results[name] = { node, ...checks, seconds: Math.round((Date.now() - began) / 1000) };
}
console.table(results);
