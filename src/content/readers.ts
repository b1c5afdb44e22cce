// Which reader an archive gets. Its signature decides the format, and every verb then gets the same reader for it.
import { drain, mapErrors } from '../common/bytes.js';
import { ArcteeError, reasonOf } from '../common/errors.js';
import { findEngine, installHint, requireEngine } from '../formats/engine.js';
import { external, sevenZipEngines } from '../formats/programs.js';
import type { Engine, Member } from '../formats/types.js';
import { findProgram } from '../process/programs.js';
import type { Inspected } from './inspect.js';
import { findOwnZipBounds } from './zip/bounds.js';

type Reader = (inspected: Inspected) => AsyncIterable<Member>;

// Each reader's code loads only when it is needed.
const BSDTAR = external('bsdtar', 'libarchive-tools', (path) =>
  import('./foreign/bsdtar.js').then((module) => module.bsdtar(path)),
);
const SEVEN_ZIP = sevenZipEngines((path) => import('./foreign/seven-zip.js').then((module) => module.sevenZip(path)));

const AR: Engine<Reader> = {
  name: 'built in',
  async load() {
    const { readAr } = await import('./foreign/ar.js');
    return ({ bytes }) => readAr(bytes());
  },
};

/** By the file's source. Choosing can take a whole reading, and most verbs ask more than once. */
const choices = new WeakMap<object, Promise<Reader>>();

/** What can read this kind of archive, in order of preference. */
export function foreignEngines(kind: string): Engine<Reader>[] {
  if (kind === 'ar' || kind === 'deb') return [AR];
  // 7z opens an rpm only as far as the archive inside it, and shows a xar's table of contents as a member.
  if (kind === 'rpm' || kind === 'xar') return [BSDTAR];
  return kind === '7z' ? [...SEVEN_ZIP, BSDTAR] : [BSDTAR, ...SEVEN_ZIP];
}

export async function chooseReader(inspected: Inspected): Promise<Reader> {
  if (inspected.archive === 'tar') {
    const { readTar } = await import('./tar/read.js');
    return ({ bytes, onDamage, onTrailer }) => readTar(bytes(), { onDamage, onTrailer });
  }
  const choice =
    choices.get(inspected.source) ?? (inspected.archive === 'zip' ? chooseForZip(inspected) : chooseProgram(inspected));
  choices.set(inspected.source, choice);
  return choice;
}

/** 7z puts up with more in a zip's directory than yauzl does, and is just as strict about damage. */
async function chooseForZip(inspected: Inspected): Promise<Reader> {
  const { readZip, hasReadableDirectory } = await import('./zip/read.js');
  if (await hasReadableDirectory(inspected)) return readZip;
  const isCut = (await findOwnZipBounds(inspected.source, inspected.head)) === undefined;
  if (isCut && inspected.onDamage) {
    const { engine } = await requireEngine({ name: 'a cut zip', engines: SEVEN_ZIP });
    return engine;
  }
  const sevenZip = isCut ? undefined : await findEngine(SEVEN_ZIP);
  return sevenZip && (await readsToEnd(sevenZip.engine, inspected)) ? sevenZip.engine : readZip;
}

/** The first program that reads the archive to its end. If neither does, the failure is the first one's. */
async function chooseProgram(inspected: Inspected): Promise<Reader> {
  const { archive = '', compressor } = inspected;
  const engines = compressor ? [BSDTAR] : foreignEngines(archive);
  const preferred = (await needsBsdtar(inspected)) ? 'bsdtar' : undefined;
  const first = await requireEngine({ name: archive, engines }, { preferred });
  const family = first.name === 'bsdtar' ? [BSDTAR] : SEVEN_ZIP;
  const others = engines.filter((engine) => engine !== AR && !family.includes(engine));
  const second = await findEngine(others);
  if (!second) return namingOthers(first.engine, others);
  if (await readsToEnd(first.engine, inspected)) return first.engine;
  return (await readsToEnd(second.engine, inspected)) ? second.engine : first.engine;
}

/** 7z lists a line end in a name as `_`. */
async function needsBsdtar(inspected: Inspected): Promise<boolean> {
  const program = inspected.archive === '7z' ? findProgram('bsdtar') : undefined;
  if (program === undefined) return false;
  const { hasLineEndInName } = await import('./foreign/bsdtar.js');
  return hasLineEndInName(inspected, program);
}

/** It stops early, at the size past which the archive is refused anyway. */
async function readsToEnd(read: Reader, inspected: Inspected): Promise<boolean> {
  let size = 0;
  try {
    for await (const member of read(inspected)) {
      size += member.size;
      if (size > (inspected.maxSize ?? Infinity)) return true;
      await drain(member.content);
    }
    return true;
  } catch {
    inspected.source.signal?.throwIfAborted();
    return false;
  }
}

/** The reader, with a word on the programs that are not installed for when it meets something that it lacks. */
function namingOthers(read: Reader, missing: Engine<Reader>[]): Reader {
  const reword = (error: unknown): unknown => {
    const isUnsupported =
      error instanceof ArcteeError && error.kind === 'refused' && !/encrypt|multi-part/i.test(reasonOf(error));
    if (!isUnsupported || missing.length === 0) return error;
    return new ArcteeError('refused', error.message, { hint: `Install ${installHint(missing)}, which may read it.` });
  };
  return async function* (inspected) {
    try {
      for await (const member of read(inspected))
        yield { ...member, content: mapErrors(member.content, (error) => reword(error) as Error) };
    } catch (error) {
      throw reword(error);
    }
  };
}
