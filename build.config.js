// Builds dist/: the command and the library as bundles, the library's types, and the man page.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

const run = (program, ...args) => execFileSync(program, args, { stdio: ['ignore', 2, 2] });

// `npm install -g git+URL` runs this without the devDependencies.
if (!existsSync('node_modules/rolldown') || !existsSync('node_modules/typescript')) {
  run('npm', 'install', '--global=false', '--prefix', '.', '--include=dev', '--ignore-scripts', '--no-save');
}
const { build } = await import('rolldown');

const shared = {
  platform: 'node',
  treeshake: { moduleSideEffects: (id) => id.endsWith('/standard-streams.ts') },
  external: [/^zstd-napi/],
  checks: { ineffectiveDynamicImport: false },
  transform: {
    define: {
      ARCTEE_VERSION: JSON.stringify(JSON.parse(readFileSync('package.json', 'utf8')).version),
    },
  },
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
    minify: true,
    // For the stack that ARCTEE_DEBUG prints.
    sourcemap: true,
    sourcemapExcludeSources: true,
    // Put all the code that every run needs into one file.
    codeSplitting: { groups: [{ name: 'core', tags: ['$initial'] }] },
    strict: true,
  },
});
writeFileSync('dist/cli/package.json', '{ "type": "commonjs" }\n');
writeLicences(output.filter(({ type }) => type === 'chunk'));
writeFileSync('dist/arctee.1', execFileSync(process.execPath, ['bin/arctee.js', 'help', '--man']));
// Skip the type check: where the zstd addon does not compile, npm leaves out the addon and its types.
run(process.execPath, 'node_modules/typescript/bin/tsc', '--emitDeclarationOnly', '--noCheck');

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
