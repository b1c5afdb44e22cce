import { crc32 } from 'node:zlib';
import { mapErrors, type Bytes } from '../common/bytes.js';
import { ArcteeError, reasonOf } from '../common/errors.js';
import { quote } from '../common/text.js';

export interface Listed {
  name: string;
  size: number;
  crc?: number;
}

/** Passes on a member's content, and throws unless it has the listed size and CRC. Never yields more than that size. */
export async function* checkContent(data: Bytes, listed: Listed): Bytes {
  const named = (error: unknown): Error =>
    error instanceof ArcteeError ? error : new Error(`member ${quote(listed.name)}: ${reasonOf(error)}`);
  let crc = 0;
  let size = 0;
  for await (const chunk of mapErrors(data, named)) {
    size += chunk.length;
    if (size > listed.size) break;
    if (chunk.length > 0) crc = crc32(chunk, crc);
    yield chunk;
  }
  if (size !== listed.size) throw named('wrong size');
  if (listed.crc !== undefined && crc !== listed.crc) throw named('wrong CRC');
}
