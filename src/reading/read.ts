// This folder implements the commands that read exports: `cat` (this file), `history` (history.ts), `verify`
// (verify.ts), `diff` (diff.ts) and `repack` (repack.ts). locate.ts finds the exports that a template stands for. For
// `cat --at`, point-in-time.ts parses the time and locate-at.ts picks the export. `diff` also uses indent.ts and
// unified-diff.ts, and `repack` uses conversion.ts. Both compare archives with digests.ts.
// The decoding itself is in src/content, and the access to bundled exports is in src/bundles.
import { Readable } from 'node:stream';
import { openExport } from '../bundles/open.js';
import { copies, type Bytes } from '../common/bytes.js';
import { firstCause, usageError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { DECRYPT_OPTIONS } from '../content/decrypt.js';
import { inspect } from '../content/inspect.js';
import { readContent, readMember, readRaw } from '../content/read-content.js';
import type { Source } from '../content/source.js';
import { checkPathType, readOptions } from '../options/check.js';
import { flag, option, type GivenOptions } from '../options/declare.js';
import { text } from '../options/values.js';
import { asTemplate } from '../template/as-template.js';
import { locateAt } from './locate-at.js';
import { locate } from './locate.js';
import { readTime, TIME, zoneOf } from './point-in-time.js';

export const READ_OPTIONS = {
  /** For a template: read the newest export at or before this time. A string has the syntax of `cat --at`. */
  at: option('--at', TIME, 'Print the newest export made up to TIME, such as 2025-01-31, or 7d for a week ago', {
    mistakenAs: ['--date', '--before', '--time'],
  }),
  /** The name of the member to read from an archive. */
  member: option('--member', text('NAME'), 'Print the file NAME from an archive'),
  /** Only decompress: return an archive as it is, even if the archive contains just one file. */
  raw: flag('--raw', 'Decompress but do not unpack: for a .tar.gz, print the tar'),
  ...DECRYPT_OPTIONS,
};

export type ReadOptions = GivenOptions<typeof READ_OPTIONS>;

/**
 * Returns a stream of the decoded content of a file, or of a template's newest export. The stream fails if the file is
 * truncated or damaged.
 */
export function readExport(file: string, options: ReadOptions = {}): Readable {
  return Readable.from(copies(exportBytes(file, options)), { objectMode: false });
}

/** @internal */
export async function* exportBytes(file: string, options: ReadOptions): Bytes {
  checkPathType(file);
  const { at, member, raw, signal } = readOptions(options, READ_OPTIONS);
  if (raw && member !== undefined)
    throw usageError('--raw and --member cannot be used together', 'Give one or the other.');
  let source: Source | undefined;
  try {
    const path = at === undefined ? await locate(file) : await pathAt(file, at, options);
    source = await openExport(path, options);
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

async function pathAt(file: string, at: Date | string, { signal, onWarning }: ReadOptions): Promise<string> {
  const template = await asTemplate(file);
  if (!template)
    throw usageError(`--at needs a template, and ${quote(file)} is one file`, "Give the job's template, or drop --at.");
  const { path, warnings } = await locateAt(template, readTime(at, zoneOf(template)) as number, signal);
  for (const warning of warnings) onWarning?.(warning);
  return path;
}

function encryptedBytes({ name, stored }: Source): string {
  const remedy = stored ? 'It was encrypted twice' : 'To decrypt it, add --identity FILE';
  return `${quote(name)} is encrypted with age, and these are its encrypted bytes. ${remedy}`;
}
