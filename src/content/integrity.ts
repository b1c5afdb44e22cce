// Defines "intact" for all of arctee: the file decodes to its end, its structure is complete, and it matches its
// `.sha256` file if it has one.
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
  /** The size of the decoded content. */
  bytes: number;
  /** Whether a `.sha256` file exists and matches. */
  checksum: boolean;
  /** Whether any checksum covers the content. Without one, damage may have gone unnoticed. */
  checked: boolean;
}

const ARCHIVES_WITH_CHECKSUMS = ['zip', '7z', 'rar', 'lha'];

/** Reads the entire file, and throws if anything is wrong. Calls `onBytes` with the size of each decoded chunk. */
export async function checkIntegrity(inspected: Inspected, onBytes?: (count: number) => void): Promise<Integrity> {
  const { source, head, compressor, archive = '' } = inspected;
  if (hasAgeExtension(source.name) && !source.stored && !inspected.isEncrypted) throw lacksAgeHeader(source);
  const counted = (): Bytes => tap(inspected.bytes(), (chunk) => onBytes?.(chunk.length));
  const bytes = await checkFormatIntegrity({ ...inspected, bytes: counted });
  // A member of a bundle has already been checked against the bundle's list of checksums.
  if (source.bundle !== undefined) return { bytes, checksum: true, checked: true };
  const stored = storedFile(source);
  const checksum = await checkChecksum(stored.name, stored.read());
  const hasOwnChecksum = compressor ? compressor.hasChecksum(head) : ARCHIVES_WITH_CHECKSUMS.includes(archive);
  // Decryption fails on any changed byte.
  const isAuthenticated = source.stored !== undefined;
  return { bytes, checksum, checked: checksum || hasOwnChecksum || isAuthenticated };
}

/**
 * Like `checkIntegrity`, but ignores `.sha256`, so it suits a file that has no name yet. Returns the content's size.
 */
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
    // The zip reader does not check content that is skipped. The other readers do.
    size += archive === 'zip' ? await drain(member.content) : member.size;
  }
  return size;
}
