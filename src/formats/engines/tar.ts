import { Header, type HeaderData } from 'tar/header';
import { Pax } from 'tar/pax';
import type { Bytes } from '../../common/bytes.js';
import { encodeRaw, hasRawBytes } from '../../common/raw-bytes.js';
import { cannotHold, modeOf } from '../members.js';
import { TAR_BLOCK } from '../signatures.js';
import type { Member, Members, Packer } from '../types.js';

const TYPES = { file: 'File', folder: 'Directory', symlink: 'SymbolicLink', hardlink: 'Link' } as const;

/** The placeholder that GNU tar uses when the real name is stored in a separate entry. */
const RAW_NAME = '././@LongLink';

/** In seconds. It falls in the year 2242. */
const LARGEST_OCTAL_TIME = 0o77777777777;
const LARGEST_OCTAL_ID = 0o7777777;

type LongEntryType = 'NextFileHasLongPath' | 'NextFileHasLongLinkpath';

export const tar: Packer = { pack: (members) => packTar(refuseLosses(members)) };

/**
 * Yields a tar of the members. A name that is not UTF-8 is stored in a GNU long-name entry, which can contain any
 * bytes. `exactTimes` keeps the milliseconds of each mtime, which costs a pax header for each member.
 */
export async function* packTar(members: Members, { exactTimes = false } = {}): Bytes {
  for await (const member of members) {
    yield headerOf(member, exactTimes);
    yield* member.content;
    if (member.size % TAR_BLOCK > 0) yield paddingFor(member.size);
  }
  yield Buffer.alloc(2 * TAR_BLOCK);
}

async function* refuseLosses(members: Members): AsyncIterable<Member> {
  for await (const member of members) {
    const { name, type, size, target } = member;
    if (type === 'hardlink' && size > 0) throw cannotHold('tar', member, 'its data comes with a later hard link');
    if (hasRawBytes(name + (target ?? ''))) throw cannotHold('tar', member, 'its name is not UTF-8');
    yield member;
  }
}

function headerOf(member: Member, exactTimes: boolean): Buffer {
  const { name, type, size, target } = member;
  const mtime = storableTime(member.mtime);
  if (type === 'special') throw cannotHold('tar', member, 'it is a device, FIFO or socket');
  const blocks: Buffer[] = [];
  const nameForHeader = (text: string, entryType: LongEntryType): string => {
    if (!hasRawBytes(text)) return text;
    blocks.push(longEntry(text, entryType));
    return RAW_NAME;
  };
  const path = nameForHeader(name, 'NextFileHasLongPath');
  const linkpath = target && nameForHeader(target, 'NextFileHasLongLinkpath');
  const { uid, gid } = member.owner ?? { uid: process.getuid?.(), gid: process.getgid?.() };
  const fields: HeaderData = { path, linkpath, size, mtime, uid, gid, mode: modeOf(member), type: TYPES[type] };
  const block = Buffer.alloc(TAR_BLOCK);
  const needsPax = new Header(fields).encode(block);
  // Leave the placeholder out of the pax header, where it would override the name in the GNU entry.
  const inPax = (text: string | undefined): string | undefined => (text === RAW_NAME ? undefined : text);
  if (needsPax || exactTimes)
    blocks.unshift(
      new Pax({ size, mtime, ...largeIds(uid, gid), path: inPax(path), linkpath: inPax(linkpath) }).encode(),
    );
  return Buffer.concat([...blocks, block]);
}

/** A time that does not fit a header's octal digits is stored in binary, which has only whole seconds. */
function storableTime(time: Date): Date {
  const ms = time.getTime();
  // A file system can hold a year that a Date cannot.
  if (Number.isNaN(ms)) return new Date(0);
  const fitsOctal = ms >= 0 && ms <= LARGEST_OCTAL_TIME * 1000;
  return fitsOctal ? time : new Date(Math.floor(ms / 1000) * 1000);
}

/** Returns the ids if they are too large for octal. The pax header repeats them, as not every tar reads binary ids. */
function largeIds(uid = 0, gid = 0): { uid?: number; gid?: number } {
  return Math.max(uid, gid) > LARGEST_OCTAL_ID ? { uid, gid } : {};
}

function longEntry(text: string, type: LongEntryType): Buffer {
  const bytes = encodeRaw(`${text}\0`);
  const block = Buffer.alloc(TAR_BLOCK);
  new Header({ path: RAW_NAME, size: bytes.length, mode: 0o644, type }).encode(block);
  return Buffer.concat([block, bytes, paddingFor(bytes.length)]);
}

function paddingFor(size: number): Buffer {
  return Buffer.alloc((TAR_BLOCK - (size % TAR_BLOCK)) % TAR_BLOCK);
}
