// Uses bsdtar or 7z to decode a zip member whose method is neither "stored" nor "deflated". The program gets a new zip
// with only that member, under a fixed name. So it never sees a name from the archive, and cannot pick a wrong member.
import { tmpdir } from 'node:os';
import type { Entry } from 'yauzl';
import { skipBytes, type Bytes } from '../../common/bytes.js';
import { ArcteeError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { reading } from '../../formats/engines/program.js';
import { findProgram } from '../../process/programs.js';
import { filter, readProgram } from '../../process/run.js';
import { Spool } from '../../storage/spool.js';

type Decoder = (program: string, zip: Bytes, signal?: AbortSignal) => Bytes;

/** The methods by their numbers in PKWARE's APPNOTE, and whether bsdtar supports them. 7z supports them all. */
const METHODS: Record<number, { name: string; inBsdtar: boolean }> = {
  1: { name: 'Shrink', inBsdtar: false },
  6: { name: 'Implode', inBsdtar: false },
  9: { name: 'Deflate64', inBsdtar: false },
  12: { name: 'bzip2', inBsdtar: true },
  14: { name: 'LZMA', inBsdtar: true },
  93: { name: 'zstd', inBsdtar: true },
  95: { name: 'xz', inBsdtar: true },
  98: { name: 'PPMd', inBsdtar: true },
};

/** These bits of the general purpose flags are options of the compression method. */
const METHOD_FLAGS = 0x6;

/** Decodes a member. `stored` yields its compressed bytes. The caller must check the size and the CRC. */
export async function* decodeByProgram(entry: Entry, name: string, stored: () => Bytes, signal?: AbortSignal): Bytes {
  let delivered = 0;
  let failure: unknown;
  for (const [program, decode] of decodersFor(entry.compressionMethod)) {
    try {
      for await (const chunk of skipBytes(decode(program, asZip(entry, stored()), signal), delivered)) {
        delivered += chunk.length;
        yield chunk;
      }
      return;
    } catch (error) {
      if (error instanceof ArcteeError || signal?.aborted) throw error;
      // 7z fails on the incomplete directory from `asZip`, even after it has decoded all the data.
      if (delivered === entry.uncompressedSize) return;
      if (!/unsupported|not supported/i.test((error as Error).message)) failure ??= error;
    }
  }
  throw (failure as Error | undefined) ?? unsupported(entry.compressionMethod, name);
}

/** bsdtar goes first, as it needs no temporary copy. */
function decodersFor(method: number): [string, Decoder][] {
  const known = METHODS[method];
  const bsdtar = known?.inBsdtar ? findProgram('bsdtar') : undefined;
  const sevenZip = known && (findProgram('7z') ?? findProgram('7zz'));
  const decoders: [string, Decoder][] = [];
  if (bsdtar !== undefined) decoders.push([bsdtar, throughBsdtar]);
  if (sevenZip !== undefined) decoders.push([sevenZip, throughSevenZip]);
  return decoders;
}

function throughBsdtar(program: string, zip: Bytes, signal?: AbortSignal): Bytes {
  return filter([program, '-xOf', '-'], zip, { ...reading(program, signal), unread: () => undefined });
}

async function* throughSevenZip(program: string, zip: Bytes, signal?: AbortSignal): Bytes {
  const spool = await Spool.create(tmpdir());
  try {
    await spool.write(zip);
    yield* readProgram([program, 'x', '-so', '-tzip', '--', spool.path], {
      ...reading(program, signal),
      stdin: 'ignore',
    });
  } finally {
    await spool.discard();
  }
}

/**
 * Wraps a member in a minimal zip: a local header with the sizes in a zip64 field, the data, and the start of a
 * directory to mark the end.
 */
async function* asZip(entry: Entry, stored: Bytes): Bytes {
  const header = Buffer.alloc(51);
  header.write('PK\x03\x04');
  header.writeUInt16LE(63, 4); // The version needed.
  header.writeUInt16LE(entry.generalPurposeBitFlag & METHOD_FLAGS, 6);
  header.writeUInt16LE(entry.compressionMethod, 8);
  header.writeUInt32LE(entry.crc32, 14);
  header.fill(0xff, 18, 26); // Both sizes: see the zip64 field.
  header.writeUInt16LE(1, 26); // The length of the name.
  header.writeUInt16LE(20, 28); // The length of the field.
  header.write('a', 30);
  header.writeUInt16LE(1, 31); // The field's type.
  header.writeUInt16LE(16, 33); // The length of its data.
  header.writeBigUInt64LE(BigInt(entry.uncompressedSize), 35);
  header.writeBigUInt64LE(BigInt(entry.compressedSize), 43);
  yield header;
  yield* stored;
  yield Buffer.from('PK\x01\x02'.padEnd(46, '\0'));
}

function unsupported(method: number, name: string): ArcteeError {
  const known = METHODS[method];
  const message = `member ${quote(name)} uses the compression method ${known?.name ?? method}, which nothing on this machine reads`;
  if (!known) return new ArcteeError('refused', message, { hint: 'Use the program that wrote it.' });
  const packages = known.inBsdtar ? 'bsdtar (apt install libarchive-tools) or 7z' : '7z';
  return new ArcteeError('refused', message, { hint: `Install ${packages} (apt install p7zip-full).` });
}
