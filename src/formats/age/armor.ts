// age's armor: strict PEM (RFC 7468), with white space allowed around it. Both engines get a file without it.
import { ByteReader } from '../../common/byte-reader.js';
import type { Bytes } from '../../common/bytes.js';

const FIRST_LINE = '-----BEGIN AGE ENCRYPTED FILE-----';
const LAST_LINE = '-----END AGE ENCRYPTED FILE-----';
const WIDTH = 64;
/** The age program's limit, before the armor and after it. */
const MAX_WHITE_SPACE = 1024;
const WHITE_SPACE = /^[ \t\r\n\v\f]*/;
const FULL_LINES = /^(?:[A-Za-z0-9+/]{64}\r?\n)+/;
const BATCH = 64 * 1024;

export function isArmored(head: Buffer): boolean {
  const text = head.toString('latin1', 0, MAX_WHITE_SPACE + FIRST_LINE.length);
  return text.replace(WHITE_SPACE, '').startsWith(FIRST_LINE);
}

/** The bytes of an age file in its binary form, whichever it has. */
export async function* withoutArmor(bytes: Bytes): Bytes {
  const reader = new ByteReader(bytes);
  try {
    if (isArmored(await reader.peek(MAX_WHITE_SPACE + FIRST_LINE.length))) yield* decodeArmor(reader);
    else while (!(await reader.atEnd())) yield await reader.some(Infinity);
  } finally {
    await reader.close();
  }
}

/** With its line feed, unless the file or the limit comes first. */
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

/** Undefined unless the text is the one spelling of its bytes. Node's own decoder takes nearly anything. */
export function decodeBase64(text: string, form: 'padded' | 'unpadded'): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64');
  const spelled = bytes.toString('base64');
  return text === (form === 'padded' ? spelled : spelled.replace(/=+$/, '')) ? bytes : undefined;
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

/** Reads what the pattern matches at this place, which may be nothing. */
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
