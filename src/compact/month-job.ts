// Compacts one month: examines the sources, publishes the bundle, reads it back, and only then deletes the sources.
import { unlink } from 'node:fs/promises';
import { bundlePath, digestOf } from '../bundles/names.js';
import { drain, tap, type Bytes } from '../common/bytes.js';
import { aboutFile, ArcteeError, firstCause, ignore } from '../common/errors.js';
import { groupBy } from '../common/lists.js';
import { quote } from '../common/text.js';
import { formatSize } from '../common/units.js';
import { ZSTD_FORMAT } from '../formats/table.js';
import { deleteExports } from '../retention/delete.js';
import { accessOfBundle } from './access.js';
import { changedMeanwhile, examineExport, isUnchanged, type Examined } from './examine.js';
import type { Month } from './due-months.js';
import type { CompactedMonth, CompactProgress } from './options.js';
import { listingText, packSources } from './pack.js';
import { freePath, publishBundle } from './publish.js';
import { readBack } from './read-back.js';
import type { Run } from './run.js';
import { memberFor } from './skip-reasons.js';
import { chooseWindowLog, ZSTD_DEFAULT_LIMIT } from './window.js';

/** A bundle's largest size, as a share of its sources' size. A bundle is more fragile, so it must save enough space. */
const MAX_SIZE_RATIO = 0.75;

class NoGain extends Error {}

export class MonthJob {
  readonly result: CompactedMonth;
  readonly #run: Run;
  readonly #month: Month;
  readonly #hasBundle: boolean;

  constructor(run: Run, month: Month) {
    this.#run = run;
    this.#month = month;
    const bundled = [...run.bundled.values()].filter(({ bundle }) => bundle.month === month.name);
    const sizes = [...bundled.map(({ size }) => size), ...month.files.map(({ path }) => run.sizes.get(path) ?? 0)];
    const size = sum(sizes);
    this.#hasBundle = bundled.length > 0;
    const outcome = { bundle: null, compacted: [], kept: [], warnings: [], errors: [] };
    this.result = { month: month.name, sizeBefore: size, sizeAfter: size, ...outcome };
  }

  /** Whether there are enough exports for a bundle. One is enough if the month already has a bundle. */
  hasEnough(count = this.#month.files.length): boolean {
    return count >= (this.#hasBundle ? 1 : 2);
  }

  /**
   * Compacts the month. Throws if the bundle cannot be written. Problems with single files are recorded in `result`.
   */
  async compact(): Promise<void> {
    const sources = await this.#examine();
    const byBundle = groupBy(sources, ({ path }) => this.#run.bundled.get(path)?.bundle.path);
    for (const [bundle, inIt] of byBundle) {
      // These files are in a bundle already. An earlier run died before it could delete them.
      if (bundle !== undefined) await this.#verifyAndDelete(inIt, bundle).catch((error: unknown) => this.#note(error));
    }
    const fresh = byBundle.get(undefined) ?? [];
    if (!this.hasEnough(fresh.length)) return this.#keep(fresh, 'no other export of its month can be bundled');
    const paths = this.#pathsFor(fresh);
    try {
      await this.#bundle(fresh, paths);
    } catch (error) {
      if (error instanceof NoGain) return this.#keep(fresh, 'a bundle would save less than a quarter of the space');
      throw aboutFile(firstCause(error, this.#run.signal), 'make the bundle', paths[0] ?? '');
    }
  }

  async #examine(): Promise<Examined[]> {
    const onBytes = this.#progress('checking');
    const sources: Examined[] = [];
    for (const found of this.#month.files) {
      const { path } = found;
      const member = await memberFor(found, this.#run);
      try {
        const answer =
          typeof member === 'string' ? await examineExport({ path, member }, this.#run.signal, onBytes) : member;
        if ('reason' in answer) this.#keep([found], answer.reason);
        else sources.push(answer);
      } catch (error) {
        this.#note(error);
      }
    }
    return sources;
  }

  async #bundle(sources: Examined[], paths: string[]): Promise<void> {
    const { place, dryRun } = this.#run;
    const windowLog = chooseWindowLog(sources.map(({ size }) => size));
    let size = 0;
    // A single export that arrived late cannot save space. It is bundled anyway, like the rest of its month.
    const limit = sources.length > 1 ? MAX_SIZE_RATIO * sum(sources.map(({ stats }) => stats.size)) : Infinity;
    const bytes = tap(this.#compress(sources, windowLog), (chunk) => {
      size += chunk.length;
      if (size > limit) throw new NoGain();
    });

    if (dryRun) await drain(bytes);
    const access = await accessOfBundle(place.base, sources);
    const path = await (dryRun ? freePath(paths) : publishBundle(place.base, paths, bytes, access));
    this.result.bundle = path;
    this.result.sizeAfter += size;
    if (dryRun) for (const source of sources) this.#countAsGone(source);
    else
      await this.#verifyAndDelete(sources, path).catch((error: unknown) => this.#withdraw(sources, path, size, error));
    if (windowLog > ZSTD_DEFAULT_LIMIT && this.result.bundle) this.result.warnings.push(needsLong(path, windowLog));
  }

  /**
   * Returns the paths that the bundle may have, best first. Users move bundles off-site, where a second bundle with the
   * same name would replace the first. So only a bundle that takes all the files of its month gets the plain name.
   */
  #pathsFor(sources: Examined[]): string[] {
    const place = { ...this.#run.place, month: this.#month.name };
    const withDigest = bundlePath(place, digestOf(listingText(sources)));
    const isWholeMonth = !this.#hasBundle && sources.length === this.#month.files.length;
    return isWholeMonth ? [bundlePath(place), withDigest] : [withDigest];
  }

  #compress(sources: Examined[], windowLog: number): Bytes {
    const { template, zstd, level = ZSTD_FORMAT.levels?.defaultLevel ?? 1, signal } = this.#run;
    const onBytes = this.#progress('packing');
    const tar = tap(packSources(template, sources, signal), (chunk) => onBytes(chunk.length));
    return zstd.encode(tar, { level, threads: 1, windowLog, signal });
  }

  /** Reads the bundle back from the disk, and deletes each source whose content is really in the bundle. */
  async #verifyAndDelete(sources: Examined[], bundle: string): Promise<void> {
    const { template, dryRun, signal } = this.#run;
    const sums = await readBack(bundle, signal, this.#progress('reading back'));
    for (const source of sources) {
      signal?.throwIfAborted();
      try {
        const member = this.#run.bundled.get(source.path)?.member ?? source.member;
        if (sums.get(member) !== source.sha256) throw differs(source.path, bundle);
        if (!(await isUnchanged(source, signal))) throw changedMeanwhile(source.path);
        const [error] = dryRun ? [] : (await deleteExports(template, [source.path])).errors;
        if (error) throw error;
        this.#countAsGone(source);
      } catch (error) {
        this.#note(error);
      }
    }
  }

  /**
   * Handles a new bundle that could not be read back, and always throws. A damaged bundle would block its month in
   * every later run, so it is deleted, but only if all of its sources are still unchanged.
   */
  async #withdraw(sources: Examined[], path: string, size: number, cause: unknown): Promise<void> {
    const error = firstCause(cause, this.#run.signal);
    if (error.kind !== 'damaged') throw error;
    for (const source of sources) if (!(await isUnchanged(source).catch(ignore))) throw error;
    await unlink(path).catch(() => Promise.reject(error));
    this.result.bundle = null;
    this.result.sizeAfter -= size;
    throw new ArcteeError('system', `the new bundle did not read back as it was written: ${error.message}`, {
      hint: 'It was removed, and its exports stay. The disk or the memory may be failing: see the kernel log.',
    });
  }

  #countAsGone({ path, stats }: Examined): void {
    this.result.compacted.push(path);
    this.result.sizeAfter -= stats.size;
  }

  #keep(files: { path: string }[], reason: string): void {
    for (const { path } of files) this.result.kept.push({ path, reason });
  }

  #note(cause: unknown): void {
    const error = firstCause(cause, this.#run.signal);
    if (this.#run.signal?.aborted) throw error;
    this.result.errors.push(error);
  }

  #progress(step: CompactProgress['step']): (count: number) => void {
    let bytes = 0;
    return (count) => {
      bytes += count;
      this.#run.onProgress?.({ month: this.#month.name, step, bytes });
    };
  }
}

function differs(path: string, bundle: string): ArcteeError {
  return new ArcteeError('refused', `kept ${quote(path)}, as ${quote(bundle)} has other content under its name`, {
    hint: 'It has changed since it was bundled. Rename the file to keep both, or delete it to keep the bundled one.',
  });
}

function needsLong(path: string, windowLog: number): string {
  const byHand = `zstd -dc --long=${windowLog} BUNDLE | tar x`;
  return `${quote(path)} needs ${formatSize(2 ** windowLog)} of memory to be read. By hand, use ${byHand}`;
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
