import { homedir } from 'node:os';

/** Unlike `path.join` it leaves `..` alone, which after a symlink does not mean "drop the last name". */
export function inFolder(folder: string, name: string): string {
  if (folder === '.') return name;
  return folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}

/** Paths are quoted in crontabs, so no shell expands `~/` for us. */
export function expandHome(path: string): string {
  return path.startsWith('~/') ? inFolder(homedir(), path.slice(2)) : path;
}
