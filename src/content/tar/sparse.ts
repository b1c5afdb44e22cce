// GNU tar has four ways to store a sparse file: its old header, and versions 0.0, 0.1 and 1.0 of pax records.
import type { ByteReader } from '../../common/byte-reader.js';
import type { Bytes } from '../../common/bytes.js';
import { TAR_BLOCK } from '../../formats/signatures.js';
import { wholeNumber, type Records } from './records.js';

export interface SparseMap {
  size: number;
  /** An offset and a length for each run of data. */
  runs: number[];
}

const MAX_NUMBERS = 8_000_000;
const ZEROS = Buffer.alloc(1024 * 1024);

/** Reads a member's sparse map, if it has one. `start` is the position from which the size in the header counts. */
export async function readSparseMap(
  reader: ByteReader,
  header: Buffer,
  records: Records,
): Promise<{ start: number; sparse?: SparseMap }> {
  if (header.toString('latin1', 156, 157) === 'S') {
    const sparse = await readOldMap(reader, header);
    return { start: reader.position, sparse };
  }
  const start = reader.position;
  const size = records.sparseRealSize ?? records.sparseSize;
  if (size === undefined) return { start };
  const listed = records.sparseRuns?.() ?? [];
  const runs = records.hasSparseVersion && listed.length === 0 ? await readLeadingMap(reader) : listed;
  return { start, sparse: { size: wholeNumber(size), runs } };
}

/** Yields the complete content, with zeros for the holes. `end` is the position where the stored data must end. */
export async function* expandSparse(reader: ByteReader, { size, runs }: SparseMap, end: number): Bytes {
  let position = 0;
  for (let index = 0; index <= runs.length; index += 2) {
    const [offset = size, length = 0] = runs.slice(index, index + 2);
    if (offset < position || offset + length > size || reader.position + length > end) throw badMap();
    for (; position < offset; position += ZEROS.length) yield ZEROS.subarray(0, offset - position);
    yield* reader.take(length);
    position = offset + length;
  }
  if (reader.position !== end) throw badMap();
}

/** Whether a chunk stands for a hole, and so need not be written. */
export function isHole(chunk: Buffer): boolean {
  return chunk.buffer === ZEROS.buffer;
}

/** Reads the old GNU map: four runs in the header, and 21 in each extra block. A flag says if another block follows. */
async function readOldMap(reader: ByteReader, header: Buffer): Promise<SparseMap> {
  const runs: number[] = [];
  for (let area = header.subarray(386, 483); ; area = (await reader.exactly(TAR_BLOCK)).subarray(0, 505)) {
    for (let at = 0; at + 12 < area.length && area[at] !== 0; at += 12) runs.push(numberAt(area, at));
    if (runs.length > MAX_NUMBERS) throw badMap();
    if (area.at(-1) === 0) return { size: numberAt(header, 483), runs };
  }
}

/** Reads the map of version 1.0, which comes before the data: the count and then the runs, one number per line. */
async function readLeadingMap(reader: ByteReader): Promise<number[]> {
  const numbers: number[] = [];
  for (let rest = ''; numbers.length <= 2 * wholeNumber(numbers[0] ?? 0);) {
    const lines = (rest + (await reader.exactly(TAR_BLOCK)).toString('latin1')).split('\n');
    rest = lines.pop() ?? '';
    if (lines.length === 0 && rest.length > TAR_BLOCK) throw badMap();
    // Keep only the numbers, because a line with leading zeros may take far more memory than its number.
    if (numbers.push(...lines.map(Number)) > MAX_NUMBERS) throw badMap();
  }
  return numbers.slice(1, 1 + 2 * Number(numbers[0])).map(wholeNumber);
}

/** Reads a twelve-byte number. It is in octal, or in binary from 8 GiB up. */
function numberAt(block: Buffer, at: number): number {
  if (block[at] === 0x80) return wholeNumber(Number(block.readBigUInt64BE(at + 4)));
  return wholeNumber(parseInt(block.toString('latin1', at, at + 12), 8));
}

function badMap(): Error {
  return new Error('bad map of a sparse file');
}
