import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import type { Bytes } from '../../common/bytes.js';
import { hasRawBytes } from '../../common/raw-bytes.js';
import { cannotHold, modeOf } from '../members.js';
import { TAR_BLOCK } from '../signatures.js';
import type { Member, Members, Packer } from '../types.js';

const TYPES = { file: 'File', folder: 'Directory', symlink: 'SymbolicLink', hardlink: 'Link' } as const;

export const tar: Packer = { pack };

async function* pack(members: Members): Bytes {
  for await (const member of members) {
    yield headerOf(member);
    yield* member.content;
    if (member.size % TAR_BLOCK > 0) yield Buffer.alloc(TAR_BLOCK - (member.size % TAR_BLOCK));
  }
  yield Buffer.alloc(2 * TAR_BLOCK);
}

function headerOf(member: Member): Buffer {
  const { name, type, size, mtime, target } = member;
  if (type === 'special') throw cannotHold('tar', member, 'it is a device, FIFO or socket');
  if (type === 'hardlink' && size > 0) throw cannotHold('tar', member, 'its data comes with a later hard link');
  if (hasRawBytes(name + (target ?? ''))) throw cannotHold('tar', member, 'its name is not UTF-8');
  const mode = modeOf(member);
  const fields: HeaderData = { path: name, linkpath: target, size, mtime };
  const owner = { uid: process.getuid?.(), gid: process.getgid?.() };
  const block = Buffer.alloc(TAR_BLOCK);
  const needsPax = new Header({ ...fields, ...owner, mode, type: TYPES[type] }).encode(block);
  return needsPax ? Buffer.concat([new Pax(fields).encode(), block]) : block;
}
