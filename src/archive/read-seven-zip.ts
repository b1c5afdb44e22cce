import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { ByteReader } from '../common/byte-reader.js';
import { bytesOf, copies, type Bytes } from '../common/bytes.js';
import { ArcteeError, reasonOf } from '../common/errors.js';
import { decodeRaw } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { reading } from '../formats/engines/program.js';
import { LONGEST_LINK } from '../formats/members.js';
import type { Member } from '../formats/types.js';
import { readProgram } from '../process/run.js';
import type { Inspected } from './inspect.js';

type Fields = Record<string, string | undefined>;

const UNIX_TYPES: Record<string, Member['type']> = { '-': 'file', d: 'folder', l: 'symlink' };

/** `7z x -so` prints the members one after another, and the listing tells where each ends. */
export function sevenZip(program: string): (inspected: Inspected) => AsyncIterable<Member> {
  return async function* ({ source }) {
    const options = { ...reading(program, source.signal), stdin: 'ignore' as const };
    // Given a password, it fails on an encrypted archive in place of prompting. -spd turns wildcards off.
    const run = (...args: string[]): Bytes =>
      readProgram([program, ...args, '-p-', '-spd', '--', source.path], {
        ...options,
        env: { ...options.env, TZ: 'UTC' },
      });
    const data = new ByteReader(run('x', '-so'));
    try {
      for await (const fields of listing(run('l', '-slt', '-ba'))) {
        const end = data.position + Number(fields.Size ?? 0);
        yield await toMember(fields, data);
        await data.skipTo(end);
      }
      if (!(await data.atEnd())) throw new Error('it holds more than its listing says');
    } catch (error) {
      throw /password|encrypted/i.test(reasonOf(error)) ? refusal('it is encrypted') : error;
    } finally {
      await data.close();
    }
  };
}

async function toMember(fields: Fields, data: ByteReader): Promise<Member> {
  const { Path: name = '', Attributes: attributes = '', Modified: modified, Mode: listedMode = '' } = fields;
  if (fields.Encrypted === '+') throw refusal(`member ${quote(name)} is encrypted`);
  if (Number(fields.Links) > 1 && !listedMode.startsWith('d')) throw refusal(`member ${quote(name)} is a hard link`);
  const [, kind = '-', permissions] = /([-dlpcbs])([-rwxsStT]{9})/.exec(`${attributes} ${listedMode}`) ?? [];
  const size = Number(fields.Size ?? 0);
  // `producer | 7z a -si` stores its member as a FIFO, data and all.
  const type =
    fields.Folder === '+' || attributes.startsWith('D')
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
    content: type === 'file' ? data.take(size) : bytesOf(),
  };
}

/** A member is a paragraph of "Key = value" lines. */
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
