// Downloads other platforms' programs from Debian, conda-forge and npm into a cache folder. Nothing is installed.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');
export const CACHE = join(ROOT, 'node_modules/.cache/platforms');

/** The oldest Debian whose Node is new enough. Raspberry Pi OS has the same build. */
const DEBIAN = 'trixie';
const CONDA_FORGE = ['--quiet', '--override-channels', '--channel=conda-forge'];

export function run(program, args, options = {}) {
  return execFileSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'], ...options });
}

/** Returns the folder of the unpacked npm package. For a range of versions, the newest version is used. */
export function fromNpm(spec) {
  const versions = JSON.parse(run('npm', ['view', spec, 'version', '--json']));
  const version = newestOf([versions].flat());
  const name = spec.slice(0, spec.lastIndexOf('@'));
  return cached(`${name.replace('/', '-')}-${version}`, (folder) => {
    const tarball = run('npm', ['pack', '--silent', `${name}@${version}`], { cwd: folder }).trim();
    run('tar', ['-xzf', tarball, '--strip-components=1'], { cwd: folder });
    fs.rmSync(join(folder, tarball));
  });
}

export function versionsInCondaForge(name) {
  const printed = run('micromamba', ['search', ...CONDA_FORGE, '--json', name], { maxBuffer: Infinity });
  return JSON.parse(printed).result.pkgs.map(({ version }) => version);
}

/** Returns a conda prefix that contains the package and its dependencies. */
export function fromCondaForge(name, version) {
  const folder = cached(`conda-forge-${name}-${version}`, (parent) => {
    run('micromamba', ['create', ...CONDA_FORGE, '--yes', '--prefix', join(parent, 'prefix'), `${name}==${version}`]);
  });
  return join(folder, 'prefix');
}

/** Returns a root folder that contains the Debian packages and their dependencies, for that architecture. */
export function fromDebian(architecture, packages) {
  return cached(`debian-${architecture}-${packages.join('-')}`, (root) => {
    const state = join(root, 'apt');
    const apt = prepareApt(state, architecture);
    run('apt-get', [...apt, 'update']);
    run('apt-get', [...apt, 'install', '--yes', '--download-only', '--no-install-recommends', ...packages]);
    const downloaded = fs.readdirSync(join(state, 'archives')).filter((name) => name.endsWith('.deb'));
    for (const name of downloaded) run('dpkg-deb', ['--extract', join(state, 'archives', name), root]);
    fs.symlinkSync('usr/lib', join(root, 'lib'));
    fs.rmSync(state, { recursive: true });
  });
}

/** Returns the path of qemu for a processor. qemu is not installed, since that would register it with the kernel. */
export function qemuFor(processor) {
  const root = cached('qemu', (folder) => {
    run('apt-get', ['-qq', '-o', 'APT::Sandbox::User=root', 'download', 'qemu-user-static'], { cwd: folder });
    const [name] = fs.readdirSync(folder);
    run('dpkg-deb', ['--extract', name, '.'], { cwd: folder });
    fs.rmSync(join(folder, name));
  });
  return join(root, `usr/bin/qemu-${processor}-static`);
}

/** Returns the options that make apt keep its state in a separate folder, and use this machine's mirror. */
function prepareApt(state, architecture) {
  for (const folder of ['lists/partial', 'archives/partial']) fs.mkdirSync(join(state, folder), { recursive: true });
  const mirrors = run('apt-get', ['indextargets', '--format', '$(REPO_URI)']).split('\n');
  const mirror = mirrors.find((address) => address !== '' && !address.includes('security'));
  if (mirror === undefined) throw new Error('apt knows no mirror: run apt-get update');
  const key = 'signed-by=/usr/share/keyrings/debian-archive-keyring.gpg';
  fs.writeFileSync(join(state, 'sources.list'), `deb [${key}] ${mirror} ${DEBIAN} main\n`);
  fs.writeFileSync(join(state, 'status'), '');
  const settings = {
    'APT::Architecture': architecture,
    'APT::Architectures': architecture,
    'APT::Sandbox::User': 'root',
    'Acquire::Languages': 'none',
    'Dir::Cache': state,
    'Dir::State': state,
    'Dir::State::status': join(state, 'status'),
    'Dir::Etc::sourcelist': join(state, 'sources.list'),
    'Dir::Etc::sourceparts': '-',
  };
  return ['-qq', ...Object.entries(settings).flatMap(([name, value]) => ['-o', `${name}=${value}`])];
}

/**
 * Returns a folder of the cache, and calls `fill` first if the folder is missing. The folder gets its final name only
 * once it is complete, so an interrupted run leaves no partial download under that name.
 */
function cached(name, fill) {
  const folder = join(CACHE, name);
  if (fs.existsSync(folder)) return folder;
  const unfinished = `${folder}.part`;
  fs.rmSync(unfinished, { recursive: true, force: true });
  fs.mkdirSync(unfinished, { recursive: true });
  fill(unfinished);
  fs.renameSync(unfinished, folder);
  return folder;
}

export function newestOf(versions) {
  return versions.toSorted((a, b) => a.localeCompare(b, 'en', { numeric: true })).at(-1);
}
