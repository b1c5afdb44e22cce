import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Member } from './types.js';

export const LONGEST_LINK = 4096;

const UNIX_TYPES: Record<number, Member['type']> = { 0: 'file', 0o04: 'folder', 0o10: 'file', 0o12: 'symlink' };

export function typeOfMode(mode: number): Member['type'] {
  return UNIX_TYPES[mode >> 12] ?? 'special';
}

/** A member's name without `./`, or leading, doubled and trailing slashes. The archive's root is the empty string. */
export function plainName(name: string): string {
  return name
    .split('/')
    .filter((part) => part !== '' && part !== '.')
    .join('/');
}

/** The permissions to record, where the source has none too. */
export function modeOf({ mode, type }: Member): number {
  return mode ?? (type === 'folder' ? 0o755 : 0o644);
}

export function cannotHold(format: string, member: Member, why: string): ArcteeError {
  return new ArcteeError('refused', `cannot put ${quote(member.name)} in a ${format}: ${why}`, {
    hint: format === 'tar' ? 'Keep the archive as it is.' : 'Choose a tar format, such as tar.zst.',
  });
}
