// extract --salvage: keeps the intact members of a damaged archive, and reports the other members.
import { mapErrors } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { plainName } from '../formats/members.js';
import type { Member } from '../formats/types.js';
import type { Inspected } from '../content/inspect.js';
import { readMembers } from '../content/members.js';
import type { Unpacker } from './unpack.js';

const TRUNCATED = /unexpected end|truncated|cut short: .*\bEOF|premature/i;

/**
 * Unpacks as much as possible, and returns human-readable messages about what was lost. An unsafe member still makes
 * the entire extraction fail.
 */
export async function salvage(inspected: Inspected, unpacker: Unpacker): Promise<string[]> {
  const lost: string[] = [];
  const lostNames = new Set<string>();
  let last: Member | undefined;
  let brokenStream: ArcteeError | undefined;
  let isAnyUnchecked = false;
  const lose = (member: Member, why: string): void => {
    unpacker.discard(member);
    lostNames.add(plainName(member.name));
    lost.push(`lost ${quote(member.name)}: ${why}`);
  };
  /**
   * Discards the previous member unless it has a CRC. A decoder reports damage only some distance after the damaged
   * place, and bsdtar pads a member that it could not read.
   */
  const discardLast = (): void => {
    if (last?.type === 'file' && !last.hasCrc) lose(last, 'the damage may have begun in it');
    last = undefined;
  };
  const onDamage = (problem: string): void => {
    if (inspected.compressor) discardLast();
    lost.push(problem);
  };

  const members = readMembers({ ...inspected, onDamage })[Symbol.asyncIterator]();
  try {
    for (;;) {
      const next = await members.next().catch(onlyDamage);
      if (next instanceof ArcteeError) {
        // A stream that has failed inside a member then simply ends. The first failure is the real cause.
        const cause = brokenStream ?? next;
        if (!isTrusted(inspected, cause)) discardLast();
        lost.push(brokenStream ? 'any members after that one are lost too' : cause.message);
        if (isAnyUnchecked && !TRUNCATED.test(cause.message))
          lost.push('the members that were kept have no checksum, so they may be damaged too');
        return lost;
      }
      if (next.done) return lost;
      const member = next.value;
      const failure = await unpackOne(member, unpacker, lostNames);
      last = failure ? undefined : member;
      brokenStream = member.hasCrc ? undefined : failure;
      if (failure) lose(member, failure.message);
      else if (member.size > 0 && !member.hasCrc) isAnyUnchecked = true;
    }
  } finally {
    await members.return?.();
  }
}

/** Unpacks one member. Returns the error if the member could not be read, and throws any other error. */
async function unpackOne(member: Member, unpacker: Unpacker, lostNames: Set<string>): Promise<ArcteeError | undefined> {
  if (member.type === 'hardlink' && lostNames.has(plainName(member.target ?? ''))) {
    return new ArcteeError('damaged', 'it is a link to a lost member');
  }
  let readFailure: unknown;
  const content = mapErrors(member.content, (error) => (readFailure = error) as Error);
  try {
    await unpacker.unpack([{ ...member, content }]);
    return undefined;
  } catch (error) {
    const isUnreadable =
      error === readFailure && error instanceof ArcteeError && ['damaged', 'refused'].includes(error.kind);
    if (!isUnreadable) throw error;
    return error;
  }
}

export function nothingSalvaged(lost: string[]): ArcteeError {
  return new ArcteeError('damaged', `no member is whole: ${lost[0]}`, {
    hint: 'Use another copy, or an earlier export.',
  });
}

/** Returns the error if it reports damage, and throws any other error. */
export function onlyDamage(error: unknown): ArcteeError {
  if (error instanceof ArcteeError && error.kind === 'damaged') return error;
  throw error;
}

/** Whether the members before this failure are known to be intact. */
function isTrusted({ archive = '', compressor }: Inspected, failure: ArcteeError): boolean {
  const isReadByUs = ['tar', 'ar', 'deb'].includes(archive);
  return isReadByUs && (!compressor || TRUNCATED.test(failure.message));
}
