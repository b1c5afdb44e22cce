import { crc32 } from 'node:zlib';

const quoted = (value) => `'${JSON.stringify(value).replaceAll("'", "'\\''")}'`;

/**
 * Returns a shell line in which Python writes a tar, with no safety checks. Each row is [name, type flag, link target
 * or content].
 */
export function pythonTar(file, rows) {
  return `python3 -c '
import io, json, sys, tarfile
with tarfile.open("${file}", "w") as archive:
    for name, flag, text in json.loads(sys.argv[1]):
        info = tarfile.TarInfo(name)
        info.type, info.mode = flag.encode(), 0o6755
        data = text.encode() if flag not in "12" else b""
        info.size, info.linkname = len(data), "" if data else text
        archive.addfile(info, io.BytesIO(data))' ${quoted(rows)}`;
}

/** Like `pythonTar`, for a zip. Each row is [name, Unix mode or 0 for Windows, content]. */
export function pythonZip(file, rows, method = 'ZIP_DEFLATED') {
  return `python3 -W ignore -c '
import json, sys, zipfile
with zipfile.ZipFile("${file}", "w") as archive:
    for name, mode, text in json.loads(sys.argv[1]):
        info = zipfile.ZipInfo(name, (2020, 1, 2, 3, 4, 6))
        info.create_system, info.external_attr = (3, mode << 16) if mode else (0, 0x20)
        archive.writestr(info, text, zipfile.${method})' ${quoted(rows)}`;
}

/** Concatenates buffers, Latin-1 strings and little-endian integers. An integer is given as [width in bytes, value]. */
export function pack(...fields) {
  return Buffer.concat(
    fields.map((field) => {
      if (!Array.isArray(field)) return Buffer.from(field, 'latin1');
      const bytes = Buffer.alloc(field[0]);
      bytes.writeUIntLE(field[1], 0, field[0]);
      return bytes;
    }),
  );
}

const DOS_TIME = [4, 0x50221883];

/** Returns a RAR 4 archive with one uncompressed file. No free program writes this format. */
export function storedRar(name, text) {
  const block = (...fields) => pack([2, crc32(pack(...fields)) & 0xffff], pack(...fields));
  const size = [4, text.length];
  const file = block(
    [1, 0x74],
    [2, 0x8000],
    [2, 32 + name.length],
    size,
    size,
    [1, 3],
    [4, crc32(text)],
    DOS_TIME,
    [1, 20],
    [1, 0x30],
    [2, name.length],
    [4, 0o100644],
    name,
  );
  return pack(
    'Rar!\x1a\x07\0',
    block([1, 0x73], [2, 0], [2, 13], [6, 0]),
    file,
    text,
    block([1, 0x7b], [2, 0x4000], [2, 7]),
  );
}

/**
 * Returns a RAR 5 archive of uncompressed members. Each member has a `name` and, unless it is a folder, `data`. A
 * member may also be a `link`, or `encrypted`.
 */
export function storedRar5(members) {
  const number = (value) => (value < 128 ? Buffer.of(value) : pack([1, (value % 128) | 128], number(value >> 7)));
  const block = (...fields) => {
    const sized = pack(number(pack(...fields).length), ...fields);
    return pack([4, crc32(sized)], sized);
  };
  const record = (...fields) => pack(number(pack(...fields).length), ...fields);
  const file = ({ name, data, link, encrypted }) => {
    const content = pack(data ?? '');
    const isFolder = data === undefined && link === undefined;
    const linkRecord = link && record('\x05\x01\0', number(link.length), link);
    const extra = linkRecord ?? (encrypted ? record('\x01\0\0\x0f', Buffer.alloc(32)) : pack());
    const mode = isFolder ? 0o40755 : link ? 0o120777 : 0o100644;
    const sizes = pack(number(extra.length), number(content.length), [1, isFolder ? 5 : 4], number(content.length));
    const header = block(
      '\x02\x03',
      sizes,
      number(mode),
      [4, crc32(content)],
      '\0\x01',
      number(name.length),
      name,
      extra,
    );
    return pack(header, content);
  };
  return pack('Rar!\x1a\x07\x01\0', block('\x01\0\0'), ...members.map(file), block('\x05\0\0'));
}

/** Returns an LHA archive with one uncompressed file and a level 0 header. */
export function storedLha(name, text) {
  let crc = 0;
  for (const byte of Buffer.from(text)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  }
  const header = pack(
    '-lh0-',
    [4, text.length],
    [4, text.length],
    DOS_TIME,
    [1, 0x20],
    [1, 0],
    [1, name.length],
    name,
    [2, crc],
  );
  return pack([1, header.length], [1, header.reduce((sum, byte) => sum + byte) & 0xff], header, text, [1, 0]);
}

/**
 * Returns a copy of a 7z archive in which each folder of mode 755 has these Windows attributes and no mode. The
 * archive's header must not be compressed.
 */
export function withFolderAttributes(archive, attributes) {
  const text = archive.toString('latin1').replaceAll('\x10\x80\xed\x41', pack([4, attributes]).toString('latin1'));
  const changed = pack(text);
  const headerStart = 32 + Number(changed.readBigUInt64LE(12));
  changed.writeUInt32LE(crc32(changed.subarray(headerStart)), 28);
  changed.writeUInt32LE(crc32(changed.subarray(12, 32)), 8);
  return changed;
}
