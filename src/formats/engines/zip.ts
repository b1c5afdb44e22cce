import { Readable, type PassThrough } from 'node:stream';
import { finished } from 'node:stream/promises';
import { ZipFile } from 'yazl';
import { copies, type Bytes } from '../../common/bytes.js';
import { hasRawBytes } from '../../common/raw-bytes.js';
import { cannotHold, modeOf, plainName } from '../members.js';
import type { Members, Packer, Settings } from '../types.js';

const TYPE_BITS = { file: 0o100000, folder: 0o040000, symlink: 0o120000 };

export const zip: Packer = { pack };

async function* pack(members: Members, { level }: Settings): Bytes {
  const archive = new ZipFile();
  const output = archive.outputStream as PassThrough;
  // yazl does not pass errors on to its output, which would then never end.
  const fail = (error: unknown): unknown => output.destroy(error as Error);
  archive.on('error', fail);
  addAll(archive, members, level).catch(fail);
  yield* output;
}

async function addAll(archive: ZipFile, members: Members, compressionLevel: number): Promise<void> {
  for await (const member of members) {
    const { type, mtime, size } = member;
    const name = plainName(member.name);
    if (type === 'folder' && name === '') continue;
    if (type === 'hardlink') throw cannotHold('zip', member, 'it is a hard link');
    if (type === 'special') throw cannotHold('zip', member, 'it is a device, FIFO or socket');
    if (hasRawBytes(name + (member.target ?? ''))) throw cannotHold('zip', member, 'its name is not UTF-8');
    if (/\\|^[a-z]:|(^|\/)\.\.(\/|$)/i.test(name)) throw cannotHold('zip', member, 'zip does not allow its name');
    const mode = TYPE_BITS[type] | modeOf(member);
    if (type === 'folder') archive.addEmptyDirectory(name, { mtime, mode });
    else if (type === 'symlink') archive.addBuffer(Buffer.from(member.target ?? ''), name, { mtime, mode });
    else {
      const content = Readable.from(copies(member.content), { objectMode: false });
      archive.addReadStream(content, name, { mtime, mode, size, compressionLevel });
      await finished(content);
    }
  }
  archive.end();
}
