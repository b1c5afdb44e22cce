import { takeBytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { isZeros } from '../formats/signatures.js';
import type { Inspected } from './inspect.js';
import { findZipBounds } from './zip-bounds.js';

/** For `--remove`: throws if the file holds more than its archive and padding, as a self-extracting program does. */
export async function refuseForeignBytes(inspected: Inspected): Promise<void> {
  if (inspected.archive !== 'zip' || !(await hasBytesAroundZip(inspected))) return;
  throw new ArcteeError('refused', `kept ${quote(inspected.source.name)}, as it has other bytes around its zip`, {
    hint: 'Delete it yourself if you do not need those.',
  });
}

async function hasBytesAroundZip({ source, head }: Inspected): Promise<boolean> {
  const bounds = await findZipBounds(source);
  if (!bounds || bounds.trailing > 0) return true;
  // `zip -A` counts a prefix into the offsets.
  if (bounds.shift === 0) return head.toString('latin1', 0, 2) !== 'PK';
  for await (const chunk of takeBytes(source.read(), bounds.shift)) if (!isZeros(chunk)) return true;
  return false;
}
