// Builds dist/: the command and the library as bundles, and the library's types.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

const run = (program, ...args) => execFileSync(program, args, { stdio: ['ignore', 2, 2] });

// `npm install -g git+URL` runs this without the devDependencies.
if (!existsSync('node_modules/rolldown') || !existsSync('node_modules/typescript')) {
  run('npm', 'install', '--global=false', '--prefix', '.', '--include=dev', '--ignore-scripts', '--no-save');
}
const { build } = await import('rolldown');

/** Parts of dependencies that arctee must not run, or never needs and would pay for at each start. */
const STAND_INS = {
  // execa and write-file-atomic would install signal handlers through it.
  'signal-exit': 'export const onExit = () => () => {};',
  // execa calls it everywhere, and it only does something on Windows.
  'cross-spawn': 'export default { _parse: (command, args, options) => ({ command, args, options }) };',
};

const shared = {
  platform: 'node',
  external: [/^zstd-napi/],
  checks: { ineffectiveDynamicImport: false },
  transform: {
    define: {
      ARCTEE_VERSION: JSON.stringify(JSON.parse(readFileSync('package.json', 'utf8')).version),
      // write-file-atomic hashes it into its temporary names. Neither kind of bundle has one.
      __filename: '"arctee"',
    },
  },
  plugins: [
    {
      name: 'stand-ins',
      resolveId: (id) => (Object.hasOwn(STAND_INS, id) ? `\0${id}` : null),
      load: (id) => (id.startsWith('\0') ? STAND_INS[id.slice(1)] : null),
    },
  ],
};

rmSync('dist', { recursive: true, force: true });
await build({ ...shared, input: 'src/index.ts', output: { dir: 'dist/lib', format: 'esm' } });
const { output } = await build({
  ...shared,
  input: 'src/cli/main.ts',
  output: {
    dir: 'dist/cli',
    format: 'cjs',
    dynamicImportInCjs: false,
    comments: false,
    // All that every run needs is one file.
    codeSplitting: { groups: [{ name: 'core', tags: ['$initial'] }] },
    // Each chunk is a function that bin/arctee.js calls.
    postBanner: '(function (exports, require) { "use strict";',
    postFooter: '})',
  },
});
writeBytecode(output);
writeLicences(output);
run(process.execPath, 'node_modules/typescript/bin/tsc', '--emitDeclarationOnly');

function writeBytecode(chunks) {
  const folder = `dist/cli/${process.version}-${process.platform}-${process.arch}`;
  mkdirSync(folder);
  for (const { fileName } of chunks) {
    // V8 compiles a function on its first call unless told otherwise, and rejects a cache made under other flags.
    setFlagsFromString('--no-lazy');
    const script = new Script(readFileSync(`dist/cli/${fileName}`, 'utf8'));
    setFlagsFromString('--lazy');
    writeFileSync(`${folder}/${fileName}`, script.createCachedData());
  }
}

function writeLicences(chunks) {
  const packageOf = (id) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(id)?.[0] ?? [];
  const folders = new Set(chunks.flatMap(({ moduleIds }) => moduleIds.flatMap(packageOf)));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(`${folder}/${file}`, 'utf8') : ''}`;
  });
  writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices.join(`\n${'-'.repeat(72)}\n`));
}
