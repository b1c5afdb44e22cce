import { basename } from 'node:path';
import { drain, mapErrors, type Bytes } from '../common/bytes.js';
import { encodeRaw, hasRawBytes } from '../common/raw-bytes.js';
import { checkNameLimits } from '../formats/members.js';
import { stemOf } from '../formats/names.js';
import type { Member } from '../formats/types.js';
import type { Inspected } from './inspect.js';
import { chooseReader } from './readers.js';
import { readError, storedFile } from './source.js';
import type { OnTrailer } from './tar/end.js';

/** Yields the members of an archive in their stored order. Reading to the end also checks the archive's structure. */
export async function* readMembers(inspected: Inspected): AsyncIterable<Member> {
  const { source, decodeName } = inspected;
  const reword = (error: unknown): Error => readError(source, error);
  const decode = (name: string): string => (decodeName && hasRawBytes(name) ? decodeName(encodeRaw(name)) : name);
  try {
    const read = await chooseReader(inspected);
    for await (const member of read(inspected)) {
      source.signal?.throwIfAborted();
      checkNameLimits(member);
      const target = member.target && decode(member.target);
      yield { ...member, name: decode(member.name), target, content: mapErrors(member.content, reword) };
    }
  } catch (error) {
    throw reword(error);
  }
}

export async function* readTarStream(bytes: Bytes, onTrailer: OnTrailer): AsyncIterable<Member> {
  const { readTar } = await import('./tar/read.js');
  for await (const member of readTar(bytes, { onTrailer })) {
    checkNameLimits(member);
    yield member;
  }
}

/**
 * Presents a compressed or decrypted file as a single member. The size is 0 unless `measure` is set, which decodes the
 * file an extra time.
 */
export async function asMember({ source, bytes, compressor }: Inspected, measure: boolean): Promise<Member> {
  const { mode, mtime } = storedFile(source).stats;
  const name = compressor ? stemOf(source.name) : basename(source.name);
  const size = measure ? await drain(bytes()) : 0;
  return { name, type: 'file', size, mode: mode & 0o777, mtime, content: bytes() };
}
