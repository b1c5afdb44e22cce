// An intact archive may contain data that its members do not show. --remove checks for that before it deletes one.
import { isZeros, takeBytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Member } from '../formats/types.js';
import type { Inspected } from '../content/inspect.js';
import { readMembers } from '../content/members.js';
import { storedFile } from '../content/source.js';
import { findZipBounds } from '../content/zip/bounds.js';

export function memberWarning({ name, warning }: Member): string | undefined {
  return warning && `member ${quote(name)} ${warning}`;
}

/** Throws if any member has a warning. This is for callers that have not checked each member themselves. */
export async function refuseSuspectMembers(inspected: Inspected): Promise<void> {
  for await (const member of inspected.archive ? readMembers(inspected) : []) {
    const warning = memberWarning(member);
    if (warning !== undefined) throw kept(inspected, warning);
  }
}

/** Throws if the file contains more than the archive and padding, as a self-extracting archive does. */
export async function refuseForeignBytes(inspected: Inspected): Promise<void> {
  if (inspected.archive !== 'zip') return;
  if (await hasBytesAroundZip(inspected)) throw kept(inspected, 'it has other data before or after the zip archive');
}

async function hasBytesAroundZip({ source, head }: Inspected): Promise<boolean> {
  const bounds = await findZipBounds(source);
  if (!bounds || bounds.trailing > 0) return true;
  // After `zip -A`, the offsets include the data before the zip, so only the first bytes reveal that data.
  if (bounds.shift === 0) return head.toString('latin1', 0, 2) !== 'PK';
  for await (const chunk of takeBytes(source.read(), bounds.shift)) if (!isZeros(chunk)) return true;
  return false;
}

function kept({ source }: Inspected, reason: string): ArcteeError {
  return new ArcteeError('refused', `kept ${quote(storedFile(source).name)}, as ${reason}`, {
    hint: 'Delete it yourself if you do not need it.',
  });
}
