// The one meaning of "whole": a file decodes to its end, its structure is complete, and it matches any `.sha256`.
import { drain, tap, type Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { withoutArmor } from '../formats/age/armor.js';
import { checkStructure, hasAgeExtension } from '../formats/age/header.js';
import type { Member } from '../formats/types.js';
import { checkChecksum } from '../storage/checksum.js';
import { lacksAgeHeader } from './decrypt.js';
import type { Inspected } from './inspect.js';
import { readMembers } from './members.js';
import { readError, storedFile } from './source.js';
import { allowTrailers } from './tar/end.js';

export interface Integrity {
  /** The size of the content. */
  bytes: number;
  /** Whether a `.sha256` was there and matched. */
  checksum: boolean;
  /** Whether any checksum covers the content. Without one, damage may have gone unnoticed. */
  checked: boolean;
}

const ARCHIVES_WITH_CHECKSUMS = ['zip', '7z', 'rar', 'lha'];

/** Reads the whole file. It throws unless nothing is wrong with it. `onBytes` hears of each piece that is decoded. */
export async function checkIntegrity(inspected: Inspected, onBytes?: (count: number) => void): Promise<Integrity> {
  const { source, head, compressor, archive = '' } = inspected;
  if (hasAgeExtension(source.name) && !source.stored && !inspected.isEncrypted) throw lacksAgeHeader(source);
  const counted = (): Bytes => tap(inspected.bytes(), (chunk) => onBytes?.(chunk.length));
  const bytes = await checkFormatIntegrity({ ...inspected, bytes: counted });
  // Its bundle's listing has vouched for it.
  if (source.bundle !== undefined) return { bytes, checksum: true, checked: true };
  const stored = storedFile(source);
  const checksum = await checkChecksum(stored.name, stored.read());
  const hasOwnChecksum = compressor ? compressor.hasChecksum(head) : ARCHIVES_WITH_CHECKSUMS.includes(archive);
  // Decryption fails on any changed byte.
  const isAuthenticated = source.stored !== undefined;
  return { bytes, checksum, checked: checksum || hasOwnChecksum || isAuthenticated };
}

/** The part of `checkIntegrity` that needs no `.sha256`, for a file that has no name yet. Returns the content's size. */
export async function checkFormatIntegrity(inspected: Inspected): Promise<number> {
  const { source, archive, missingFormat } = inspected;
  if (missingFormat) {
    throw new ArcteeError('damaged', `${quote(source.name)} is plain text, not ${missingFormat.name}`, {
      hint: 'It was never compressed, or is an error page. `arctee cat` prints it; rename it if it is good.',
    });
  }
  if (inspected.isEncrypted) return checkEncrypted(inspected);
  return archive
    ? readThrough(readMembers({ onTrailer: allowTrailers(), ...inspected }), archive)
    : drain(inspected.bytes());
}

async function checkEncrypted({ source, bytes }: Inspected): Promise<number> {
  try {
    const { size } = await checkStructure(withoutArmor(bytes()));
    return size;
  } catch (error) {
    throw readError(source, error);
  }
}

export async function readThrough(members: AsyncIterable<Member>, archive: string): Promise<number> {
  let size = 0;
  for await (const member of members) {
    // Only a zip's reader can pass over content without checking it.
    size += archive === 'zip' ? await drain(member.content) : member.size;
  }
  return size;
}
