import { basename, extname } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { ByteReader } from '../../common/byte-reader.js';
import { bytesOf, copies, drain, mapErrors, type Bytes } from '../../common/bytes.js';
import { ArcteeError, reasonOf } from '../../common/errors.js';
import { decodeRaw } from '../../common/raw-bytes.js';
import { quote } from '../../common/text.js';
import { reading } from '../../formats/engines/program.js';
import { LONGEST_LINK } from '../../formats/members.js';
import type { Member } from '../../formats/types.js';
import { stemOf } from '../../formats/names.js';
import { readProgram } from '../../process/run.js';
import { checkContent } from '../check-member.js';
import type { Inspected } from '../inspect.js';

type Fields = Record<string, string | undefined>;

const UNIX_TYPES: Record<string, Member['type']> = { '-': 'file', d: 'folder', l: 'symlink' };

/** The Windows attributes come first, one letter each. A read-only folder is `RD`, and a hidden folder is `HD`. */
const FOLDER_ATTRIBUTE = /^\S*D/;

/** 7z's names for the formats, where they differ from ours. */
const FORMAT_NAMES: Record<string, string> = { lha: 'lzh' };

/** Returns a reader that uses 7z. `7z x -so` prints all members as one stream, which is split by the listed sizes. */
export function sevenZip(program: string): (inspected: Inspected) => AsyncIterable<Member> {
  return async function* ({ source, head, archive = '' }) {
    const format = archive === 'rar' && head[6] === 1 ? 'rar5' : (FORMAT_NAMES[archive] ?? archive);
    const options = reading(program, source.signal);
    const env = { ...options.env, TZ: 'UTC' };
    // With a dummy password (-p-), 7z fails on an encrypted archive instead of prompting. -spd turns wildcards off.
    const run = (...args: string[]): Bytes =>
      readProgram([program, ...args, `-t${format}`, '-p-', '-spd', '--', source.path], {
        ...options,
        env,
        stdin: 'ignore',
      });
    const data = new ByteReader(mapErrors(run('x', '-so'), asRefusal));
    // If a member has no name, 7z names it after the path by which the archive was opened.
    const defaultName = basename(source.path, extname(source.path));
    let nameless = 0;
    try {
      for await (const fields of listing(mapErrors(run('l', '-slt', '-ba'), asRefusal))) {
        const isNameless = archive === '7z' && ['', `${defaultName}~`].includes(fields.Path ?? '');
        if (isNameless) fields.Path = stemOf(source.name) + (nameless++ > 0 ? `-${nameless - 1}` : '');
        const end = data.position + Number(fields.Size ?? 0);
        const member = await toMember(fields, data);
        yield member;
        await drain(member.content);
        await data.skipTo(end);
      }
      if (!(await data.atEnd())) throw new Error('it holds more than its listing says');
    } finally {
      await data.close();
    }
  };
}

function asRefusal(error: unknown): Error {
  if (error instanceof ArcteeError) return error;
  if (/password|encrypted/i.test(reasonOf(error))) return refusal('it is encrypted');
  return /unsupported/i.test(reasonOf(error)) ? refusal('it uses a method that this 7z lacks') : (error as Error);
}

async function toMember(fields: Fields, data: ByteReader): Promise<Member> {
  const { Path: name = '', Attributes: attributes = '', Modified: modified, Mode: listedMode = '' } = fields;
  if (fields.Encrypted === '+') throw refusal(`member ${quote(name)} is encrypted`);
  if (Number(fields.Links) > 1 && !listedMode.startsWith('d')) throw refusal(`member ${quote(name)} is a hard link`);
  const [, kind = '-', permissions] = /([-dlpcbs])([-rwxsStT]{9})/.exec(`${attributes} ${listedMode}`) ?? [];
  const size = Number(fields.Size ?? 0);
  // LHA uses a 16-bit CRC, which `checkContent` cannot check.
  const crc = fields.CRC && !fields.Method?.startsWith('-l') ? parseInt(fields.CRC, 16) : undefined;
  // `producer | 7z a -si` marks its member as a FIFO, although the member has data.
  const type =
    fields.Folder === '+' || FOLDER_ATTRIBUTE.test(attributes)
      ? 'folder'
      : (UNIX_TYPES[kind] ?? (size > 0 ? 'file' : 'special'));
  if (type === 'symlink' && size > LONGEST_LINK) throw new Error(`the link ${quote(name)} is too long`);
  return {
    name,
    type,
    size: type === 'file' ? size : 0,
    mode: permissions === undefined ? undefined : parseInt(permissions.replace(/[-ST]/g, '0').replace(/\D/g, '1'), 2),
    mtime: modified ? new Date(`${modified.replace(' ', 'T')}Z`) : new Date(),
    target: type === 'symlink' ? fields['Symbolic Link'] || decodeRaw(await data.exactly(size)) : undefined,
    hasCrc: crc !== undefined,
    content: type === 'file' ? checkContent(data.take(size), { name, size, crc }) : bytesOf(),
  };
}

/** Parses 7z's listing, in which each member is a paragraph of "Key = value" lines. */
async function* listing(output: Bytes): AsyncIterable<Fields> {
  const input = Readable.from(copies(output), { objectMode: false });
  let fields: Fields = {};
  try {
    for await (const line of createInterface({ input })) {
      const [, key, value] = /^(.+?) = (.*)$/s.exec(line) ?? [];
      if (key !== undefined) fields[key] = value;
      else if (line === '' && fields.Path !== undefined) {
        yield fields;
        fields = {};
      }
    }
  } finally {
    input.destroy();
  }
  if (fields.Path !== undefined) yield fields;
}

function refusal(message: string): ArcteeError {
  return new ArcteeError('refused', message, { hint: 'Use the program that wrote it.' });
}
