import { basename } from 'node:path';
import { drain, mapErrors, type Bytes } from '../common/bytes.js';
import { requireEngine } from '../formats/engine.js';
import { checkNameLimits } from '../formats/members.js';
import { splitName } from '../formats/names.js';
import { external, sevenZipEngines } from '../formats/programs.js';
import type { Engine, Member } from '../formats/types.js';
import type { Inspected } from './inspect.js';
import { readError, storedFile } from './source.js';

type Reader = (inspected: Inspected) => AsyncIterable<Member>;

// Each reader's code loads only when it is needed.
const BSDTAR = external('bsdtar', 'libarchive-tools', (path) =>
  import('./read-bsdtar.js').then((module) => module.bsdtar(path)),
);
const SEVEN_ZIP = sevenZipEngines((path) => import('./read-seven-zip.js').then((module) => module.sevenZip(path)));

const AR: Engine<Reader> = {
  name: 'built in',
  async load() {
    const { readAr } = await import('./read-ar.js');
    return ({ bytes }) => readAr(bytes());
  },
};

/** The members of an archive, in its order. Reading to the end checks the archive as a whole too. */
export async function* readMembers(inspected: Inspected): AsyncIterable<Member> {
  const reword = (error: unknown): Error => readError(inspected.source, error);
  try {
    const read = await readerFor(inspected);
    for await (const member of read(inspected)) {
      inspected.source.signal?.throwIfAborted();
      checkNameLimits(member);
      yield { ...member, content: mapErrors(member.content, reword) };
    }
  } catch (error) {
    throw reword(error);
  }
}

export async function* readTarStream(bytes: Bytes): AsyncIterable<Member> {
  const { readTar } = await import('./read-tar.js');
  for await (const member of readTar(bytes)) {
    checkNameLimits(member);
    yield member;
  }
}

/** The one member that a compressed or decrypted file amounts to. Its size is 0 unless `measure` has it decoded an extra time. */
export async function asMember({ source, bytes, compressor }: Inspected, measure: boolean): Promise<Member> {
  const { mode, mtime } = storedFile(source).stats;
  const name = compressor ? stemOf(source.name) : basename(source.name);
  const size = measure ? await drain(bytes()) : 0;
  return { name, type: 'file', size, mode: mode & 0o777, mtime, content: bytes() };
}

/** A file's name less its archive extension, whatever that is. */
export function stemOf(path: string): string {
  const name = basename(path);
  const { stem } = splitName(name);
  const shorter = stem === name ? name.replace(/\.[^.]*$/, '') : stem;
  return /^\.*$/.test(shorter) ? 'data' : shorter;
}

/** What can read this kind of archive, in order of preference. */
export function foreignEngines(kind: string): Engine<Reader>[] {
  if (kind === 'ar' || kind === 'deb') return [AR];
  // 7z opens an rpm only as far as the archive inside it.
  return kind === 'rpm' ? [BSDTAR] : [BSDTAR, ...SEVEN_ZIP];
}

async function readerFor({ archive = '', compressor }: Inspected): Promise<Reader> {
  if (archive === 'zip') return import('./read-zip.js').then((module) => module.readZip);
  if (archive === 'tar') return ({ bytes }) => readTarStream(bytes());
  const engines = compressor ? [BSDTAR] : foreignEngines(archive);
  const { engine } = await requireEngine({ name: archive, engines });
  return engine;
}
