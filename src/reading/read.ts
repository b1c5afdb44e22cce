import { Readable } from 'node:stream';
import { inspect } from '../archive/inspect.js';
import { openSource, type Source } from '../archive/source.js';
import { copies, type Bytes } from '../common/bytes.js';
import { firstCause } from '../common/errors.js';
import { A_SIGNAL, A_STRING, checkOptionTypes, checkPathType, type OptionTypes } from '../common/option-types.js';
import { readContent, readMember } from './content.js';
import { locate } from './locate.js';

export interface ReadOptions {
  /** The member to read from an archive of several. */
  member?: string;
  signal?: AbortSignal;
}

const OPTION_TYPES: OptionTypes<ReadOptions> = { member: A_STRING, signal: A_SIGNAL };

/** The decoded content of a file, or of a template's newest export. The stream fails if the file is cut or damaged. */
export function readExport(file: string, options: ReadOptions = {}): Readable {
  return Readable.from(copies(exportBytes(file, options)), { objectMode: false });
}

/** @internal */
export async function* exportBytes(file: string, options: ReadOptions): Bytes {
  checkPathType(file);
  checkOptionTypes(options, OPTION_TYPES);
  const { member, signal } = options;
  let source: Source | undefined;
  try {
    source = await openSource(await locate(file), signal);
    const inspected = await inspect(source);
    yield* member === undefined ? readContent(inspected) : readMember(inspected, member);
  } catch (error) {
    throw firstCause(error, signal);
  } finally {
    await source?.close();
  }
}
