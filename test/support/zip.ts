// Writes zips byte by byte, either as the specification (APPNOTE) says or with the mistakes of careless programs.
import { crc32 } from 'node:zlib';
import { pack } from './archives.js';

/**
 * Returns a zip that is marked as made on DOS. Each member has a `name` and `data`, as Latin-1 text, and is not
 * compressed by default. A member may also have a `localName`, `flags`, `attributes`, an `extra` field, or a
 * compression `method` and the bytes that are `stored` with that method.
 */
export function zipOf(members, { comment = '', commentLength = comment.length, count = members.length } = {}) {
  const bodies = [];
  const entries = [];
  let offset = 0;
  for (const member of members) {
    const {
      name,
      data = '',
      localName = name,
      flags = 0,
      attributes = 0x20,
      extra = '',
      method = 0,
      stored = data,
    } = member;
    const shared = pack(
      [2, 20],
      [2, flags],
      [2, method],
      [4, 0x50221883],
      [4, crc32(pack(data))],
      [4, stored.length],
      [4, data.length],
    );
    const body = pack('PK\x03\x04', shared, [2, localName.length], [2, 0], localName, stored);
    entries.push(
      pack(
        'PK\x01\x02',
        [2, 20],
        shared,
        [2, name.length],
        [2, extra.length],
        [6, 0],
        [4, attributes],
        [4, offset],
        name,
        extra,
      ),
    );
    bodies.push(body);
    offset += body.length;
  }
  const directory = Buffer.concat(entries);
  const end = pack(
    'PK\x05\x06',
    [4, 0],
    [2, count],
    [2, count],
    [4, directory.length],
    [4, offset],
    [2, commentLength],
    comment,
  );
  return Buffer.concat([...bodies, directory, end]);
}

/** Returns the extra field that adds a UTF-8 name to a member whose own name is in a code page. */
export function unicodePath(oldName, name) {
  const body = pack([1, 1], [4, crc32(pack(oldName))], Buffer.from(name));
  return pack([2, 0x7075], [2, body.length], body);
}
