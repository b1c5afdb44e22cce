// Reads ar archives, including .deb. bsdtar 3.6 cannot convert what GNU ar writes by default, and the format is simple:
// each member's header is one line of text.
import { ByteReader } from '../../common/byte-reader.js';
import { lengthWithoutZeros, type Bytes } from '../../common/bytes.js';
import { decodeRaw } from '../../common/raw-bytes.js';
import { LONGEST_NAME } from '../../formats/members.js';
import type { Member } from '../../formats/types.js';

const SIGNATURE_SIZE = 8;
const HEADER = /^(?<name>.{16})(?<mtime>.{12}).{12}(?<mode>.{8})(?<size>\d[\d ]{9})`\n$/s;
const SYMBOL_TABLE = /^(\/|\/SYM64\/|__\.SYMDEF.*)$/;
const MAX_NAME_BYTES = 64 * 1024 * 1024;
/** A character takes at most four bytes, so a name that is truncated here is still too long, and is refused later. */
const NAME_SEARCH_SIZE = 4 * LONGEST_NAME;

export async function* readAr(bytes: Bytes): AsyncIterable<Member> {
  const reader = new ByteReader(bytes);
  let longNames: Buffer = Buffer.alloc(0);
  const readNames = (size: number): Promise<Buffer> => reader.exactly(Math.min(size, MAX_NAME_BYTES));
  try {
    await reader.skipTo(SIGNATURE_SIZE);
    while (!(await reader.atEnd())) {
      const header = await reader.exactly(60);
      const fields = HEADER.exec(header.toString('latin1'))?.groups;
      if (!fields) throw new Error('bad ar header');
      const end = reader.position + Number(fields.size);
      let name = decodeRaw(Buffer.from(fields.name ?? '', 'latin1')).trimEnd();
      // GNU ar keeps all long names in one special member. BSD ar puts a long name before its member's data.
      const [, gnu, bsd] = /^\/(\d+)$|^#1\/(\d+)$/.exec(name) ?? [];
      if (gnu) name = gnuName(longNames, Number(gnu));
      if (bsd) name = bsdName(await readNames(Number(bsd)));
      const size = end - reader.position;
      if (size < 0) throw new Error('bad ar header');
      if (name === '//') longNames = await readNames(size);
      else if (!SYMBOL_TABLE.test(name)) {
        const mode = parseInt(fields.mode ?? '', 8) & 0o7777;
        const mtime = new Date(Number(fields.mtime) * 1000 || 0);
        yield {
          name: name.replace(/\/$/, ''),
          type: 'file',
          size,
          mode: mode || undefined,
          mtime,
          content: reader.take(size),
        };
      }
      await reader.skipTo(end);
      if (end % 2 === 1 && !(await reader.atEnd())) await reader.some(1);
    }
  } finally {
    await reader.close();
  }
}

/** Looks up a long name. Many members may point at the same line of the table, so a huge line is read only in part. */
function gnuName(longNames: Buffer, offset: number): string {
  const ahead = longNames.subarray(offset, offset + NAME_SEARCH_SIZE);
  return decodeRaw(ahead.subarray(0, ahead.indexOf('\n')));
}

/** BSD pads a name with zeros. */
function bsdName(padded: Buffer): string {
  return decodeRaw(padded.subarray(0, lengthWithoutZeros(padded)));
}
