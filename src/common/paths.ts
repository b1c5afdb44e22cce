import { homedir } from 'node:os';

/**
 * Joins a folder and a name. Unlike `path.join` it keeps `..`, which after a symlink does not mean "drop the last
 * name".
 */
export function inFolder(folder: string, name: string): string {
  if (folder === '.') return name;
  return folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}

/** Expands a leading `~/`. Paths are quoted in crontabs, so the shell does not expand it for us. */
export function expandHome(path: string): string {
  return path.startsWith('~/') ? inFolder(homedir(), path.slice(2)) : path;
}
