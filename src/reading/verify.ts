import { stat } from 'node:fs/promises';
import { BundleFinder, isBundled } from '../bundles/find.js';
import { mergeExports } from '../bundles/history.js';
import { isBundle } from '../bundles/names.js';
import { openExport } from '../bundles/open.js';
import { checkBundle } from '../bundles/read.js';
import { ArcteeError, firstCause, ignore } from '../common/errors.js';
import { expandHome } from '../common/paths.js';
import { quote } from '../common/text.js';
import { formatDuration } from '../common/units.js';
import { DECRYPT_OPTIONS, type DecryptOptions } from '../content/decrypt.js';
import { inspect } from '../content/inspect.js';
import { checkIntegrity } from '../content/integrity.js';
import { formatEnding } from '../formats/names.js';
import { findExports, MTIME_SLACK, type FoundExport } from '../history/exports.js';
import { checkOptionTypes, checkPathType } from '../options/check.js';
import { flag, option, type GivenOptions } from '../options/declare.js';
import { callbackOption, DURATION } from '../options/values.js';
import { findSeries } from '../series/find.js';
import { checksumPath } from '../storage/stale-checksum.js';
import { entryAt, followLink } from '../storage/target.js';
import { asTemplate } from '../template/as-template.js';
import type { Template } from '../template/parse.js';
import { requireNewest } from './locate.js';

export const VERIFY_OPTIONS = {
  /** Check every export of a template or a folder, not only the newest. */
  all: flag('--all', 'Check every export, not only the newest'),
  /** Fail if the newest export is older than this many milliseconds. */
  maxAge: option('--max-age', DURATION, 'Fail if the newest export is older than DURATION, such as 2d'),
  ...DECRYPT_OPTIONS,
  /** Called repeatedly while a file is read. `index` is the number of the file, from 1 to `count`. */
  onProgress: callbackOption<{ path: string; index: number; count: number; bytes: number }>(),
};

export type VerifyOptions = GivenOptions<typeof VERIFY_OPTIONS>;

export interface Verification {
  /** The file that was checked. If the exports of a template or folder could not be found, that template or folder. */
  path: string;
  ok: boolean;
  /** The size of the file's decoded content. */
  bytes: number;
  /**
   * Whether a `.sha256` file exists and matches. For a bundle or its exports, whether the bundle's SHA256SUMS matches.
   */
  checksum: boolean;
  /**
   * Whether any checksum covers the content, either the format's own or a `.sha256` file. If not, damage may go
   * unnoticed.
   */
  checked: boolean;
  errors: ArcteeError[];
}

/**
 * Checks a file, or the exports of a template or of each series in a folder, by decoding them completely. Yields one
 * result for each file, and continues after a bad file. Throws only if it is aborted or its arguments are invalid.
 */
export async function* verifyExports(file: string, options: VerifyOptions = {}): AsyncIterable<Verification, void> {
  checkPathType(file);
  checkOptionTypes(options, VERIFY_OPTIONS);
  const { signal, maxAge } = options;
  let chosen: Chosen;
  try {
    chosen = await choose(file, options);
  } catch (cause) {
    const error = firstCause(cause, signal);
    if (error.kind === 'usage' || error.kind === 'interrupted') throw error;
    chosen = { paths: [], newest: new Map(), errors: [error] };
  }
  for (const error of chosen.errors)
    yield { path: file, ok: false, bytes: 0, checksum: false, checked: false, errors: [error] };
  for (const [index, path] of chosen.paths.entries()) {
    const result: Verification = { path, ok: false, bytes: 0, checksum: false, checked: false, errors: [] };
    const report = (): void =>
      options.onProgress?.({ path, index: index + 1, count: chosen.paths.length, bytes: result.bytes });
    report();
    await check(result, options, report).catch((error: unknown) => {
      const failure = firstCause(error, signal);
      if (signal?.aborted || failure.kind === 'usage') throw failure;
      result.errors.push(failure);
    });
    const age = Date.now() - (chosen.newest.get(path) ?? Date.now());
    if (maxAge !== undefined) result.errors.push(...checkAge(path, age, maxAge));
    yield { ...result, ok: result.errors.length === 0 };
  }
}

interface Chosen {
  paths: string[];
  /** The time of each series' newest export, by its path. */
  newest: Map<string, number>;
  /** The errors that prevented finding all the exports. */
  errors: ArcteeError[];
}

async function choose(file: string, options: VerifyOptions): Promise<Chosen> {
  const template = await asTemplate(file);
  if (!template) {
    const path = expandHome(file);
    const stats = await stat(path).catch(ignore);
    if (stats?.isDirectory()) return chooseInFolder(file, options);
    return { paths: [path], newest: new Map(stats ? [[path, stats.mtimeMs]] : []), errors: [] };
  }
  const files = await findExports(template);
  if (options.all) return chooseAll(template, files, options.signal);
  const latest = await requireNewest(template, files, 1);
  return { paths: latest.map(({ path }) => path), newest: timesOf(latest), errors: [] };
}

/** Chooses all of a template's files and bundles. Each bundle is checked once, from start to end. */
async function chooseAll(template: Template, files: FoundExport[], signal?: AbortSignal): Promise<Chosen> {
  const { exports, unreadable } = await new BundleFinder(signal).findExports(template);
  const bundles = new Set([...exports, ...unreadable].map(({ bundle }) => bundle.path));
  const past = mergeExports(files, exports).filter(({ future }) => !future);
  const latest = past.length + unreadable.length > 0 ? past.slice(-1) : await requireNewest(template, files, 1);
  const stored = latest.map((one) => (isBundled(one) ? { ...one, path: one.bundle.path } : one));
  return { paths: [...[...bundles].sort(), ...files.map(({ path }) => path)], newest: timesOf(stored), errors: [] };
}

function timesOf(exports: FoundExport[]): Map<string, number> {
  return new Map(exports.map(({ path, ms }) => [path, ms]));
}

async function chooseInFolder(folder: string, { all, signal }: VerifyOptions): Promise<Chosen> {
  const { series, bundles, errors, unreadable } = await findSeries([folder], { keepsAll: all, signal });
  const paths = all || series.length === 0 ? bundles.toSorted() : [];
  const chosen: Chosen = { paths, newest: new Map(), errors: [...errors, ...unreadable] };
  for (const { template, files } of series.toSorted((a, b) => (a.template < b.template ? -1 : 1))) {
    const newest = files.findLast(({ future }) => !future);
    if (newest) chosen.newest.set(newest.path, newest.ms);
    else chosen.errors.push(noExports(template));
    for (const file of files) if (all || file === newest) chosen.paths.push(file.path);
  }
  if (series.length + bundles.length + errors.length === 0) chosen.errors.push(noExports(folder));
  return chosen;
}

function noExports(place: string): ArcteeError {
  return new ArcteeError('refused', `found no exports in ${quote(place)}`, {
    hint: 'Check that the disk is mounted, and that the clock is right. To verify a file with no date in its path, name that file.',
  });
}

async function check(result: Verification, options: DecryptOptions, report: () => void): Promise<void> {
  const source = await openExport(await nameToCheck(result.path), options);
  const onBytes = (count: number): void => {
    result.bytes += count;
    report();
  };
  try {
    if (isBundle(source.name)) {
      await checkBundle(source, onBytes);
      Object.assign(result, { checksum: true, checked: true });
    } else {
      Object.assign(result, await checkIntegrity(await inspect(source), onBytes));
    }
  } finally {
    await source.close();
  }
}

/**
 * Returns the path to open. The name of a link such as `latest` implies no format, but its target's name does, so the
 * link is followed. A link that has a format's extension or its own `.sha256` is checked under its own name.
 */
async function nameToCheck(path: string): Promise<string> {
  const hasOwnFormatOrChecksum = formatEnding(path) !== '' || (await entryAt(checksumPath(path)).catch(ignore));
  return hasOwnFormatOrChecksum ? path : followLink(path);
}

function checkAge(path: string, age: number, maxAge: number): ArcteeError[] {
  if (age > maxAge) return [tooOld(path, age, maxAge)];
  if (-age <= Math.max(maxAge, MTIME_SLACK)) return [];
  const message = `${quote(path)} has an mtime ${formatDuration(-age)} in the future, so its age is unknown`;
  return [new ArcteeError('rejected', message, { hint: 'Check the clock of the machine that wrote it.' })];
}

function tooOld(path: string, age: number, maxAge: number): ArcteeError {
  const message = `${quote(path)} is ${formatDuration(age)} old, older than --max-age ${formatDuration(maxAge)}`;
  return new ArcteeError('rejected', message, {
    hint: 'Check that its job still runs. Under --skip-unchanged, data that stays the same also leaves an old file.',
  });
}
