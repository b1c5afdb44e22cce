import { Readable } from 'node:stream';
import { DECRYPT_OPTION_TYPES, openDecrypted, type DecryptOptions } from '../content/decrypt.js';
import { inspect } from '../content/inspect.js';
import type { Source } from '../content/source.js';
import { copies, type Bytes } from '../common/bytes.js';
import { firstCause, usageError } from '../common/errors.js';
import { A_BOOLEAN, A_STRING, checkOptionTypes, checkPathType, type OptionTypes } from '../options/check.js';
import { quote } from '../common/text.js';
import { readContent, readMember, readRaw } from '../content/read-content.js';
import { locate } from './locate.js';

export interface ReadOptions extends DecryptOptions {
  /** The member to read from an archive of several. */
  member?: string;
  /** Only decompress: give an archive as it is, even if it holds just one file. */
  raw?: boolean;
}

const OPTION_TYPES: OptionTypes<ReadOptions> = {
  member: A_STRING,
  raw: A_BOOLEAN,
  ...DECRYPT_OPTION_TYPES,
};

/** The decoded content of a file, or of a template's newest export. The stream fails if the file is cut or damaged. */
export function readExport(file: string, options: ReadOptions = {}): Readable {
  return Readable.from(copies(exportBytes(file, options)), { objectMode: false });
}

/** @internal */
export async function* exportBytes(file: string, options: ReadOptions): Bytes {
  checkPathType(file);
  checkOptionTypes(options, OPTION_TYPES);
  const { member, raw, signal } = options;
  if (raw && member !== undefined) throw usageError('--raw and --member exclude each other', 'Give one or the other.');
  let source: Source | undefined;
  try {
    source = await openDecrypted(await locate(file), options);
    const inspected = await inspect(source);
    if (inspected.isEncrypted && member === undefined) options.onWarning?.(encryptedBytes(source));
    if (member !== undefined) yield* readMember(inspected, member);
    else yield* raw ? readRaw(inspected) : readContent(inspected);
  } catch (error) {
    throw firstCause(error, signal);
  } finally {
    await source?.close();
  }
}

function encryptedBytes({ name, stored }: Source): string {
  const remedy = stored ? 'It was encrypted twice' : 'To decrypt it, add --identity FILE';
  return `${quote(name)} is encrypted with age, and these are its encrypted bytes. ${remedy}`;
}
