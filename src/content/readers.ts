// Chooses the reader for an archive. The signature decides the format, and all commands get the same reader for a file.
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

/** Caches the reader for each `Source`. Choosing may read the entire file, and most commands ask more than once. */
const choices = new WeakMap<object, Promise<Reader>>();

/** Returns the engines that can read this kind of archive, in order of preference. */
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

/** Prefers yauzl, and falls back to 7z, which accepts more oddities in a zip's directory but is as strict on damage. */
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

/** Returns the first program that reads the archive to its end. If both fail, the first is used to report the error. */
async function chooseProgram(inspected: Inspected): Promise<Reader> {
  const { archive = '', compressor } = inspected;
  const engines = compressor ? [BSDTAR] : foreignEngines(archive);
  const preferred = (await needsBsdtar(inspected)) ? 'bsdtar' : undefined;
  const first = await requireEngine({ name: archive, engines }, { preferred });
  const family = first.name === 'bsdtar' ? [BSDTAR] : SEVEN_ZIP;
  const others = engines.filter((engine) => engine !== AR && !family.includes(engine));
  const second = await findEngine(others);
  if (!second) return withInstallHint(first.engine, others);
  if (await readsToEnd(first.engine, inspected)) return first.engine;
  return (await readsToEnd(second.engine, inspected)) ? second.engine : first.engine;
}

/** Whether this is a 7z archive with a line break in a member's name. The 7z program would list the break as `_`. */
async function needsBsdtar(inspected: Inspected): Promise<boolean> {
  const program = inspected.archive === '7z' ? findProgram('bsdtar') : undefined;
  if (program === undefined) return false;
  const { hasLineEndInName } = await import('./foreign/bsdtar.js');
  return hasLineEndInName(inspected, program);
}

/** Whether the reader reads the archive without error. Stops early past `maxSize`, where it is refused anyway. */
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

/** Wraps a reader, so that an error about an unsupported feature suggests installing the `missing` programs. */
function withInstallHint(read: Reader, missing: Engine<Reader>[]): Reader {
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
