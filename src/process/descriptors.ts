// Node closes the descriptors that it inherited before it starts a program. Those that a command names are passed on.
import { fstatSync, lstatSync, readdirSync, type Stats } from 'node:fs';
import { attempt } from '../common/errors.js';

const DESCRIPTOR_PATH = /\/(?:dev|proc\/self)\/fd\/(\d{1,7})(?!\d)/g;
const FIRST_EXTRA = 3;

/** The inherited descriptors that the words name, as `/dev/fd/3` does. Ask before opening any file of our own. */
export function namedDescriptors(words: readonly string[]): number[] {
  const matches = words.flatMap((word) => [...word.matchAll(DESCRIPTOR_PATH)]);
  const named = new Set(matches.map((match) => Number(match[1])));
  return [...named].filter((fd) => fd >= FIRST_EXTRA && isInherited(fd));
}

/**
 * Node's own descriptors are pollers and counters, which have no file type, and pipes to itself. It also keeps a
 * spare /dev/null, which does no harm to pass on.
 */
function isInherited(fd: number): boolean {
  const stats = statDescriptor(fd);
  if (!stats) return false;
  if (stats.isFIFO()) return !holdsOtherEnd(fd, stats);
  return (
    stats.isFile() || stats.isDirectory() || stats.isSocket() || stats.isCharacterDevice() || stats.isBlockDevice()
  );
}

function holdsOtherEnd(fd: number, pipe: Stats): boolean {
  // The mode of an entry in /dev/fd shows whether that descriptor reads or writes.
  const directionOf = (descriptor: number): number => lstatSync(`/dev/fd/${descriptor}`).mode;
  try {
    const open = readdirSync('/dev/fd').map(Number);
    const ends = open.filter((other) => statDescriptor(other)?.ino === pipe.ino);
    return ends.some((other) => directionOf(other) !== directionOf(fd));
  } catch {
    return false;
  }
}

function statDescriptor(fd: number): Stats | undefined {
  return attempt(() => fstatSync(fd));
}
