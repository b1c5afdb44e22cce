// Decodes age's armor, the text version of an age file: strict PEM (RFC 7468), with white space allowed around it.
// The armor is removed before a file reaches either engine.
import { ByteReader } from '../../common/byte-reader.js';
import type { Bytes } from '../../common/bytes.js';

const FIRST_LINE = '-----BEGIN AGE ENCRYPTED FILE-----';
const LAST_LINE = '-----END AGE ENCRYPTED FILE-----';
const WIDTH = 64;
/** The age program allows this much white space before the armor, and the same after it. */
const MAX_WHITE_SPACE = 1024;
const WHITE_SPACE = /^[ \t\r\n\v\f]*/;
const FULL_LINES = /^(?:[A-Za-z0-9+/]{64}\r?\n)+/;
const BATCH = 64 * 1024;

export function isArmored(head: Buffer): boolean {
  const text = head.toString('latin1', 0, MAX_WHITE_SPACE + FIRST_LINE.length);
  return text.replace(WHITE_SPACE, '').startsWith(FIRST_LINE);
}

/** Yields an age file in its binary format, whether or not the input is armored. */
export async function* withoutArmor(bytes: Bytes): Bytes {
  const reader = new ByteReader(bytes);
  try {
    if (isArmored(await reader.peek(MAX_WHITE_SPACE + FIRST_LINE.length))) yield* decodeArmor(reader);
    else while (!(await reader.atEnd())) yield await reader.some(Infinity);
  } finally {
    await reader.close();
  }
}

/** Reads a line, including its line feed. Stops without one at the end of the file, or after `limit` bytes. */
export async function readLine(reader: ByteReader, limit: number): Promise<string> {
  let line = '';
  while (line.length < limit && !(await reader.atEnd())) {
    const piece = await reader.some(limit - line.length);
    const length = piece.indexOf('\n') + 1;
    if (length > 0) {
      reader.putBack(piece.subarray(length));
      return line + piece.toString('latin1', 0, length);
    }
    line += piece.toString('latin1');
  }
  return line;
}

/** Returns undefined unless the text is canonical base64. Node's own decoder accepts nearly anything. */
export function decodeBase64(text: string, padding: 'padded' | 'unpadded'): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64');
  const canonical = bytes.toString('base64');
  return text === (padding === 'padded' ? canonical : canonical.replace(/=+$/, '')) ? bytes : undefined;
}

async function* decodeArmor(reader: ByteReader): Bytes {
  await take(reader, WHITE_SPACE);
  if ((await readArmorLine(reader)) !== FIRST_LINE) throw badArmor();
  for (let lines = await take(reader, FULL_LINES); lines !== ''; lines = await take(reader, FULL_LINES)) {
    yield Buffer.from(lines, 'base64');
  }
  let line = await readArmorLine(reader);
  if (line !== LAST_LINE) {
    const bytes = line !== '' && line.length <= WIDTH ? decodeBase64(line, 'padded') : undefined;
    if (!bytes) throw badArmor();
    yield bytes;
    line = await readArmorLine(reader);
  }
  const after = await take(reader, WHITE_SPACE);
  if (line !== LAST_LINE || after.length >= MAX_WHITE_SPACE || !(await reader.atEnd())) throw badArmor();
}

/** Reads the text that the pattern matches at the current position. The result may be empty. */
async function take(reader: ByteReader, pattern: RegExp): Promise<string> {
  const ahead = await reader.peek(BATCH);
  const [match = ''] = pattern.exec(ahead.toString('latin1')) ?? [];
  await reader.skipTo(reader.position + match.length);
  return match;
}

async function readArmorLine(reader: ByteReader): Promise<string> {
  const line = await readLine(reader, WIDTH + '\r\n'.length);
  return line.replace(/\r?\n?$/, '');
}

function badArmor(): Error {
  return new Error('its armor is malformed, or ends early');
}
