import { open } from 'node:fs/promises';
import { drain, type Bytes } from '../common/bytes.js';
import { ArcteeError, reasonOf } from '../common/errors.js';
import { escapeText } from '../common/text.js';
import { reading } from '../formats/engines/program.js';
import type { Member } from '../formats/types.js';
import { filter, readProgram } from '../process/run.js';
import type { Inspected } from './inspect.js';
import { readTar } from './read-tar.js';

/** Has bsdtar turn the archive into a tar stream, so that no other program ever writes members to disk. */
export function bsdtar(program: string): (inspected: Inspected) => AsyncIterable<Member> {
  async function* run({ source, compressor, bytes }: Inspected, args: string[]): Bytes {
    const options = reading(program, source.signal);
    if (compressor) return yield* filter([program, ...args], bytes(), { ...options, unread: () => undefined });
    // As a file on stdin, since some formats need to seek.
    const file = await open(source.path);
    try {
      yield* readProgram([program, ...args], { ...options, stdin: file.fd });
    } finally {
      await file.close();
    }
  }

  return async function* (inspected) {
    try {
      // -P leaves the names as they are, for our own checks. Binary headers carry those that are not UTF-8.
      yield* readTar(run(inspected, ['-cPf', '-', '--format=pax', '--options=pax:hdrcharset=BINARY', '@-']));
      // The conversion exits 0 on a member with a wrong CRC. Extracting to stdout does not.
      await drain(run(inspected, ['-xOPf', '-']));
    } catch (error) {
      if (!/encrypt|passphrase|unsupported|not supported|multi-?volume|split/i.test(reasonOf(error))) throw error;
      throw new ArcteeError('refused', escapeText(reasonOf(error)), { hint: 'Use the program that wrote it.' });
    }
  };
}
