import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Member } from './types.js';

export const LONGEST_LINK = 4096;
/** The most that Windows allows, and far more than Linux does. */
export const LONGEST_NAME = 32_767;
const DEEPEST_NAME = 1000;

const UNIX_TYPES: Record<number, Member['type']> = { 0: 'file', 0o04: 'folder', 0o10: 'file', 0o12: 'symlink' };

export function typeOfMode(mode: number): Member['type'] {
  return UNIX_TYPES[mode >> 12] ?? 'special';
}

/** Removes `./` and leading, doubled and trailing slashes from a name. The archive's root becomes the empty string. */
export function plainName(name: string): string {
  return name
    .split('/')
    .filter((part) => part !== '' && part !== '.')
    .join('/');
}

/** Returns the permissions to record for a member, with a default if it has none. */
export function modeOf({ mode, type }: Member): number {
  return mode ?? (type === 'folder' ? 0o755 : 0o644);
}

export function cannotHold(format: string, member: Member, why: string): ArcteeError {
  return new ArcteeError('refused', `cannot put ${quote(member.name)} in a ${format}: ${why}`, {
    hint: format === 'tar' ? 'Keep the archive as it is.' : 'Choose a tar format, such as tar.zst.',
  });
}

export function checkNameLimits({ name, target = '' }: Member): void {
  const longest = Math.max(name.length, target.length);
  if (longest <= DEEPEST_NAME) return;
  const member = `member ${quote(`${name.slice(0, 40)}...`)}`;
  if (longest > LONGEST_NAME) throw pastLimit(`${member} has a name or link of over ${LONGEST_NAME} characters`);
  const depth = plainName(name).split('/').length;
  if (depth > DEEPEST_NAME) throw pastLimit(`${member} is nested more than ${DEEPEST_NAME} levels deep`);
}

export function pastLimit(what: string): ArcteeError {
  return new ArcteeError('refused', `${what}, which is past arctee's limit`);
}
