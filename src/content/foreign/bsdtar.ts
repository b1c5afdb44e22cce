import { open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { drain, firstBytes, takeBytes, type Bytes } from '../../common/bytes.js';
import { ArcteeError, reasonOf } from '../../common/errors.js';
import { encodeRaw } from '../../common/raw-bytes.js';
import { escapeText } from '../../common/text.js';
import { reading } from '../../formats/engines/program.js';
import type { Member } from '../../formats/types.js';
import { filter, readProgram } from '../../process/run.js';
import { checkContent } from '../check-member.js';
import type { Inspected } from '../inspect.js';
import { readRarFiles } from './rar-headers.js';
import { readCpio } from './cpio.js';
import { readTar } from '../tar/read.js';

type Run = (...args: string[]) => Bytes;

const UNSUPPORTED = /encrypt|passphrase|unsupported|not supported|unavailable|unknown codec|multi-?volume|split/i;
/** How much of a member's data is read to find out why bsdtar failed on it. */
const ONE_MORE_MEMBER = 64 * 1024 * 1024;

/**
 * Returns a reader that uses bsdtar to convert the archive to a tar or cpio stream. arctee reads that stream itself, so
 * that no other program writes members to disk.
 */
export function bsdtar(program: string): (inspected: Inspected) => AsyncIterable<Member> {
  return async function* (inspected) {
    // When bsdtar fails, it drops its buffered output. For salvaging, the buffer must be as small as possible.
    const buffering = inspected.onDamage ? ['--block-size=1'] : [];
    const run: Run = (...args) => runOn(inspected, program, [...buffering, ...args]);
    try {
      if (inspected.archive === '7z') checkStartHeader(await firstBytes(inspected.bytes(), 32));
      yield* inspected.archive === 'rar'
        ? checkedByHeaders(inspected, run)
        : checkedByExtracting(inspected.archive, run);
    } catch (error) {
      if (error instanceof ArcteeError || !UNSUPPORTED.test(reasonOf(error))) throw error;
      throw new ArcteeError('refused', escapeText(reasonOf(error)), { hint: 'Use the program that wrote it.' });
    }
  };
}

/** Whether any member's name contains a line break. bsdtar lists a line break as `\n` or `\r`. */
export async function hasLineEndInName(inspected: Inspected, program: string): Promise<boolean> {
  let previous = '';
  try {
    for await (const chunk of runOn(inspected, program, ['-tf', '-'])) {
      previous = previous.slice(-1) + chunk.toString('latin1');
      if (/\\[nr]/.test(previous)) return true;
    }
  } catch {
    // The reader that is chosen will say what is wrong.
  }
  return false;
}

/**
 * Yields the converted members, and then checks the archive by extracting it to stdout. The conversion exits 0 on a
 * wrong CRC and can silently drop data. Extraction does neither.
 */
async function* checkedByExtracting(kind: string | undefined, run: Run): AsyncIterable<Member> {
  const contents = (): Bytes => run('-xOPf', '-');
  let count = 0;
  let size = 0;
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
    // The conversion's error may say only "(null)". Extraction fails with the real reason.
    await drain(takeBytes(contents(), size + ONE_MORE_MEMBER));
    throw error;
  }
  const extracted = await drain(takeBytes(contents(), size + 1));
  if (extracted > size) throw new Error('some of its data is stored in a way that is not supported');
}

/**
 * Yields a RAR's members, checked against its headers. A RAR is never extracted to stdout, because bsdtar 3.6 then
 * fails on a folder, and may print endless data for an empty member.
 */
async function* checkedByHeaders({ source, head }: Inspected, run: Run): AsyncIterable<Member> {
  const files = readRarFiles(source, head);
  // Read the header before the member, because the header may say that the member is encrypted.
  let file = await files.next();
  for await (const member of converted('rar', run)) {
    if (file.done) throw new Error('it holds more than its headers say');
    const { name, size, type } = member;
    const { crc } = file.value;
    const content = type === 'file' ? checkContent(member.content, { name, size, crc }) : member.content;
    const warning = type === 'file' && size > 0 && crc === undefined ? 'has no CRC that arctee can check' : undefined;
    yield { ...member, content, warning, hasCrc: crc !== undefined };
    await drain(content);
    file = await files.next();
  }
  if (!file.done) throw new Error('bsdtar stopped before its last member');
}

/**
 * Yields the members of bsdtar's converted stream. `-P` leaves the names unchanged, so that arctee can check them.
 * `hdrcharset=BINARY` preserves names that are not UTF-8.
 */
function converted(kind: string | undefined, run: Run): AsyncIterable<Member> {
  if (kind === 'cpio' || kind === 'rpm') return readCpio(run('-cPf', '-', '--format=newc', '@-'));
  return readTar(run('-cPf', '-', '--format=pax', '--options=pax:hdrcharset=BINARY', '@-'));
}

async function* runOn({ source, archive, bytes }: Inspected, program: string, args: string[]): Bytes {
  const options = reading(program, source.signal);
  // bsdtar has no option for the input format. Given a file, it also looks at the end, and would mistake a zip that is
  // stored there for the archive. So bsdtar gets a pipe. The exception is a 7z archive: bsdtar must seek in it, and
  // prefers the 7z signature to a zip at the end.
  if (archive !== '7z') return yield* filter([program, ...args], bytes(), { ...options, unread: () => undefined });
  const file = await open(source.path);
  try {
    yield* readProgram([program, ...args], { ...options, stdin: file.fd });
  } finally {
    await file.close();
  }
}

/** Checks the version and CRC of a 7z's start header, because libarchive skips this check. */
function checkStartHeader(head: Buffer): void {
  if (head.length < 32 || head[6] !== 0 || head.readUInt32LE(8) !== crc32(head.subarray(12))) {
    throw new Error('bad 7z header');
  }
}
