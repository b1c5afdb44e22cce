// Checks and describes an age file without a key. The grammar is from age's specification, c2sp.org/age.
import { ByteReader } from '../../common/byte-reader.js';
import type { Bytes } from '../../common/bytes.js';
import { ArcteeError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { decodeBase64, isArmored, readLine } from './armor.js';

/** This many bytes are enough to decide whether a file is encrypted. */
export const AGE_HEAD = 2048;

const VERSION_LINE = 'age-encryption.org/v1';
/** Also matches an unknown version, and a file whose line ends were converted to CRLF. */
const ANY_VERSION_LINE = /^age-encryption\.org\/v\d+\r?\n/;
const BODY_WIDTH = 64;
const LONGEST_LINE = 64 * 1024;
const NONCE_SIZE = 16;
const TAG_SIZE = 16;
const SEALED_CHUNK_SIZE = 64 * 1024 + TAG_SIZE;

/** Whether `head` begins like an age file. The file may still be damaged. */
export function isEncrypted(head: Buffer): boolean {
  return ANY_VERSION_LINE.test(head.toString('latin1', 0, 64)) || isArmored(head);
}

/**
 * Returns an entry for each recipient: the key's type and, for an SSH key, its short tag. `scrypt` means a passphrase.
 * The input must not be armored. Throws if the header is malformed.
 */
export async function describeRecipients(bytes: Bytes): Promise<string[]> {
  const reader = new ByteReader(bytes);
  return readHeader(reader).finally(() => reader.close());
}

/**
 * Throws unless the header is well formed and the payload has a possible length. Returns the file's size, and the size
 * of the decrypted content, which follows from that length.
 */
export async function checkStructure(bytes: Bytes): Promise<{ size: number; plainSize: number }> {
  const reader = new ByteReader(bytes);
  try {
    await readHeader(reader);
    const chunksFrom = reader.position + NONCE_SIZE;
    while (!(await reader.atEnd())) await reader.some(Infinity);
    const length = reader.position - chunksFrom;
    const lastChunk = length % SEALED_CHUNK_SIZE || SEALED_CHUNK_SIZE;
    // A chunk with a tag and no data is allowed only as the single chunk of an empty file.
    if (length !== TAG_SIZE && (length < TAG_SIZE || lastChunk <= TAG_SIZE)) throw new Error('unexpected end of file');
    return { size: reader.position, plainSize: length - TAG_SIZE * Math.ceil(length / SEALED_CHUNK_SIZE) };
  } finally {
    await reader.close();
  }
}

export function hasAgeExtension(name: string): boolean {
  return withoutAgeExtension(name) !== name;
}

/** Removes `.age`, which leaves a name that shows the format of the decrypted content. */
export function withoutAgeExtension(name: string): string {
  return name.replace(/\.age$/i, '');
}

async function readHeader(reader: ByteReader): Promise<string[]> {
  checkVersion(await readHeaderLine(reader));
  const recipients: string[] = [];
  let line = await readHeaderLine(reader);
  do {
    if (!/^->( [!-~]+)+$/.test(line)) throw malformed();
    const [, type = '', keyTag] = line.split(' ');
    recipients.push(type.startsWith('ssh-') ? `${type} ${keyTag}` : type);
    await skipBody(reader);
    line = await readHeaderLine(reader);
  } while (!line.startsWith('---'));
  if (!/^--- .{43}$/.test(line) || !decodeBase64(line.slice(4), 'unpadded')) throw malformed();
  if (recipients.includes('scrypt') && recipients.length > 1) throw malformed();
  return recipients.sort();
}

function checkVersion(line: string): void {
  if (line === VERSION_LINE) return;
  if (line.endsWith('\r')) throw new Error('its line ends have been converted, as by a transfer in text mode');
  if (!line.startsWith('age-encryption.org/')) throw malformed();
  throw new ArcteeError('refused', `it is in a version of age's format that arctee does not know, ${quote(line)}`, {
    hint: 'Use the program that wrote it.',
  });
}

/** Skips the body of a recipient's stanza. The body ends with the first line that is shorter than the full width. */
async function skipBody(reader: ByteReader): Promise<void> {
  for (;;) {
    const line = await readHeaderLine(reader);
    if (line.length > BODY_WIDTH || !decodeBase64(line, 'unpadded')) throw malformed();
    if (line.length < BODY_WIDTH) return;
  }
}

async function readHeaderLine(reader: ByteReader): Promise<string> {
  const line = await readLine(reader, LONGEST_LINE);
  if (line.endsWith('\n')) return line.slice(0, -1);
  throw line.length < LONGEST_LINE ? new Error('unexpected end of file') : malformed();
}

function malformed(): Error {
  return new Error('its age header is malformed');
}
