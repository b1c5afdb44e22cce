import fs from 'node:fs';
import { dirname, join } from 'node:path';

/**
 * Returns the folder of this Node's own shared libraries, or undefined if it has none. Some builds, such as
 * conda-forge's, load libraries from the `lib` folder beside their `bin`.
 */
export function ownLibrariesOf(node) {
  const folder = join(dirname(fs.realpathSync(node)), '../lib');
  const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  const hasOwn = folder !== '/usr/lib' && names.some((name) => name.startsWith('libnode.so'));
  return hasOwn ? folder : undefined;
}

/** Copies a Node and its libraries into `folder`, so that any user can run it. Returns the copy's path. */
export function copyNode(node, folder) {
  const copy = join(folder, 'bin/node');
  fs.cpSync(fs.realpathSync(node), copy);

  const libraries = ownLibrariesOf(node);
  const names = libraries ? fs.readdirSync(libraries).filter((name) => name.includes('.so')) : [];
  for (const name of names)
    fs.cpSync(join(libraries, name), join(folder, 'lib', name), { recursive: true, verbatimSymlinks: true });
  return copy;
}
