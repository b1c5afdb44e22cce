import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Member } from './types.js';

/** A member's name without `./`, or leading, doubled and trailing slashes. The archive's root is the empty string. */
export function plainName(name: string): string {
  return name
    .split('/')
    .filter((part) => part !== '' && part !== '.')
    .join('/');
}

export function cannotHold(format: string, member: Member, why: string): ArcteeError {
  return new ArcteeError('refused', `cannot put ${quote(member.name)} in a ${format}: ${why}`, {
    hint: format === 'tar' ? 'Keep the archive as it is.' : 'Choose a tar format, such as tar.zst.',
  });
}
