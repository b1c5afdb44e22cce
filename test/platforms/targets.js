// The platforms that arctee is tested on. A target's `prepare` returns a folder that contains its `node`.
import fs from 'node:fs';
import { join } from 'node:path';
import { quote } from 'shlex';
import { CACHE, fromDebian, fromNpm, qemuFor, ROOT, run } from './fetch.js';
import { fetchNode, newestNode } from './nodes.js';

const readJson = (path) => JSON.parse(fs.readFileSync(join(ROOT, path), 'utf8'));
const OLDEST = `${readJson('package.json').engines.node.replace('>=', '')}.0`;

/** Returns the targets by name. `native` means that the target can run the tests themselves, and not only arctee. */
export function listTargets() {
  const newest = newestNode();
  const between = [];
  for (let major = parseInt(OLDEST) + 1; major < parseInt(newest); major++) if (major % 2 === 0) between.push(major);
  return {
    oldest: { ...nativeNode(OLDEST), wholeSuite: true },
    ...Object.fromEntries(between.map((major) => [`node${major}`, nativeNode(major)])),
    newest: { ...nativeNode(newest), wholeSuite: true },
    'macos-fifo': { cpu: 'x64', withoutKoffi: true, prepare: prepareMacosModel },
    arm64: { cpu: 'arm64', prepare: () => prepareEmulated({ cpu: 'arm64', debian: 'arm64', qemu: 'aarch64' }) },
    armv7: { cpu: 'arm', prepare: () => prepareEmulated({ cpu: 'arm', debian: 'armhf', qemu: 'arm' }) },
  };
}

function nativeNode(version) {
  return { cpu: 'x64', native: true, prepare: () => fetchNode(String(version)) };
}

/** Starts Node through the dynamic loader's --preload, so that the programs which Node starts do not load the model. */
function prepareMacosModel() {
  const folder = join(CACHE, 'macos-fifo');
  const model = join(folder, 'model.so');
  writeLauncher(folder, 'node', ['/lib64/ld-linux-x86-64.so.2', '--preload', model, process.execPath]);
  run('gcc', ['-shared', '-fPIC', '-o', model, join(import.meta.dirname, 'macos-model.c'), '-ldl']);
  return folder;
}

/** Sets up Debian's Node and zstd under qemu. Node, Debian and qemu each have their own name for a processor. */
function prepareEmulated({ cpu, debian, qemu }) {
  const root = fromDebian(debian, ['nodejs', 'zstd']);
  const folder = join(CACHE, cpu);
  for (const name of ['node', 'zstd'])
    writeLauncher(folder, name, [qemuFor(qemu), '-L', root, join(root, 'usr/bin', name)]);
  // npm has installed koffi's binary for this machine only.
  const koffi = `@koromix/koffi-linux-${cpu}`;
  const { version } = readJson('node_modules/koffi/package.json');
  fs.cpSync(fromNpm(`${koffi}@${version}`), join(ROOT, 'node_modules', koffi), { recursive: true });
  return folder;
}

function writeLauncher(folder, name, words) {
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(join(folder, name), `#!/bin/sh\nexec ${words.map(quote).join(' ')} "$@"\n`, { mode: 0o755 });
}
