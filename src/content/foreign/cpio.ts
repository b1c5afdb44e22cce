// Reads only the "newc" variant of cpio, to which bsdtar converts any cpio or rpm. Converting to tar would lose the
// data of hard links, because cpio stores the data with the last link and tar stores it with the first.
import { ByteReader } from '../../common/byte-reader.js';
import { bytesOf, type Bytes } from '../../common/bytes.js';
import { decodeRaw } from '../../common/raw-bytes.js';
import { LONGEST_LINK, typeOfMode } from '../../formats/members.js';
import type { Member } from '../../formats/types.js';

const HEADER_SIZE = 110;

export async function* readCpio(bytes: Bytes): AsyncIterable<Member> {
  const reader = new ByteReader(bytes);
  const firstNames = new Map<string, string>();
  const aligned = (position: number): number => Math.ceil(position / 4) * 4;
  try {
    for (;;) {
      const header = (await reader.exactly(HEADER_SIZE)).toString('latin1');
      if (!/^070701[0-9a-f]+$/i.test(header)) throw new Error('bad cpio header');
      const field = (index: number): number => parseInt(header.slice(6 + 8 * index, 14 + 8 * index), 16);
      const mode = field(1);
      const links = field(4);
      const size = field(6);
      const file = [field(0), field(7), field(8)].join();
      const nameWithNul = await reader.exactly(field(11));
      const name = decodeRaw(nameWithNul.subarray(0, -1));
      if (name === 'TRAILER!!!') break;
      await reader.skipTo(aligned(reader.position));
      const end = aligned(reader.position + size);
      const member: Member = {
        name,
        type: typeOfMode(mode),
        size: 0,
        mode: mode & 0o7777,
        mtime: new Date(field(5) * 1000),
        content: bytesOf(),
      };
      if (member.type === 'symlink') member.target = decodeRaw(await reader.exactly(Math.min(size, LONGEST_LINK + 1)));
      else if (member.type === 'file') {
        Object.assign(member, { size, content: reader.take(size) });
        if (links > 1 && firstNames.has(file))
          Object.assign(member, { type: 'hardlink', target: firstNames.get(file) });
        else if (links > 1) firstNames.set(file, name);
      }
      yield member;
      await reader.skipTo(end);
    }
    while (!(await reader.atEnd())) await reader.some(Infinity);
  } finally {
    await reader.close();
  }
}
