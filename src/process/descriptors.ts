// A program that Node starts does not get the extra descriptors that Node inherited. This file finds the descriptors
// that a command names, so that they can be passed on.
import { fstatSync, lstatSync, readdirSync, type Stats } from 'node:fs';
import { attempt } from '../common/errors.js';

const DESCRIPTOR_PATH = /\/(?:dev|proc\/self)\/fd\/(\d{1,7})(?!\d)/g;
const FIRST_EXTRA = 3;

/** Returns the inherited descriptors that the words name, such as `/dev/fd/3`. Call it before we open any file. */
export function namedDescriptors(words: readonly string[]): number[] {
  const matches = words.flatMap((word) => [...word.matchAll(DESCRIPTOR_PATH)]);
  const named = new Set(matches.map((match) => Number(match[1])));
  return [...named].filter((fd) => fd >= FIRST_EXTRA && isInherited(fd));
}

/**
 * Distinguishes an inherited descriptor from Node's own. Node's descriptors are pollers and counters, which have no
 * file type, and pipes of which it holds both ends. Node also keeps a spare /dev/null, which is harmless to pass on.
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
