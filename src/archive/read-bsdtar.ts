import { open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { drain, firstBytes, type Bytes } from '../common/bytes.js';
import { ArcteeError, reasonOf } from '../common/errors.js';
import { encodeRaw } from '../common/raw-bytes.js';
import { escapeText } from '../common/text.js';
import { reading } from '../formats/engines/program.js';
import type { Member } from '../formats/types.js';
import { filter, readProgram } from '../process/run.js';
import type { Inspected } from './inspect.js';
import { readCpio } from './read-cpio.js';
import { readTar } from './read-tar.js';

type Run = (...args: string[]) => Bytes;

/** Has bsdtar turn the archive into a stream that arctee reads, so that no other program writes members to disk. */
export function bsdtar(program: string): (inspected: Inspected) => AsyncIterable<Member> {
  return async function* (inspected) {
    const run: Run = (...args) => runOn(inspected, program, args);
    try {
      if (inspected.archive === '7z') checkStartHeader(await firstBytes(inspected.bytes(), 32));
      yield* checked(inspected.archive, run);
    } catch (error) {
      if (!/encrypt|passphrase|unsupported|not supported|multi-?volume|split/i.test(reasonOf(error))) throw error;
      throw new ArcteeError('refused', escapeText(reasonOf(error)), { hint: 'Use the program that wrote it.' });
    }
  };
}

/** The conversion exits 0 on a wrong CRC, and drops data in silence. Extracting to stdout does neither. */
async function* checked(kind: string | undefined, run: Run): AsyncIterable<Member> {
  const contents = (): Bytes => run('-xOPf', '-');
  let [count, size] = [0, 0];
  try {
    for await (const member of converted(kind, run)) {
      // `producer | 7z a -si` stores its one member as a FIFO.
      if (count++ === 0 && member.type === 'special' && kind === '7z') {
        Object.assign(member, { type: 'file', size: await drain(contents()), content: contents() });
      }
      // Some formats count a symlink's target as its data.
      size += member.size + (member.type === 'symlink' ? encodeRaw(member.target ?? '').length : 0);
      yield member;
    }
  } catch (error) {
    // Where the conversion says only "(null)", this says why.
    await drain(contents());
    throw error;
  }
  if ((await drain(contents())) > size) throw new Error('some of its data is stored in a way that is not supported');
}

/** -P leaves the names as they are, for our own checks. Binary headers carry those that are not UTF-8. */
function converted(kind: string | undefined, run: Run): AsyncIterable<Member> {
  if (kind === 'cpio' || kind === 'rpm') return readCpio(run('-cPf', '-', '--format=newc', '@-'));
  return readTar(run('-cPf', '-', '--format=pax', '--options=pax:hdrcharset=BINARY', '@-'));
}

async function* runOn({ source, compressor, bytes }: Inspected, program: string, args: string[]): Bytes {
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

/** libarchive skips this check. */
function checkStartHeader(head: Buffer): void {
  if (head.length < 32 || head[6] !== 0 || head.readUInt32LE(8) !== crc32(head.subarray(12))) {
    throw new Error('bad 7z header');
  }
}
