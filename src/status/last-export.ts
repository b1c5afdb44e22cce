// Checks that the last export named in a job's report still exists.
import { basename, dirname } from 'node:path';
import { inFolder } from '../common/paths.js';
import { addTo } from '../common/lists.js';
import { withoutFormatEnding } from '../formats/names.js';
import type { ExportReport } from '../history/report.js';
import type { DatedFile } from '../series/dating.js';
import { parseNumbered } from '../series/rotation.js';
import type { OwnReport, Series } from '../series/series.js';
import { forEachEntrySync } from '../storage/entries.js';
import { statIfThere } from '../storage/target.js';

export interface WithVanished extends Series {
  /** The path of the report's last export, if that file is gone. */
  vanished?: string;
}

/** A checker lists each folder at most once, however many jobs write to that folder. */
export class LastExportChecker {
  /** For each folder, the names of its files, keyed by `lastingPartOf`. */
  readonly #listings = new Map<string, Map<string, string[]>>();

  /** Returns the series, with `vanished` set if its last export is gone. Rejects if the folder cannot be read. */
  async check(series: Series): Promise<WithVanished> {
    const path = series.report && expectedPath(series.report);
    if (path === undefined || hasNewerExport(series)) return series;
    // A file that the scan saw counts as present, even if the job's retention has deleted it since.
    if (series.files.some((file) => file.path === path) || (await statIfThere(path))) return series;

    const successBefore = series.report?.report.successes.at(-2);
    const renamed = await this.#findRenamed(path, successBefore === undefined ? 0 : Date.parse(successBefore));
    if (!renamed) return { ...series, vanished: path };
    return series.count > 0 ? series : { ...series, count: 1, totalSize: renamed.size, files: [renamed] };
  }

  /** Finds the export after it was repacked or rotated. A rotated file from before `since` is an older export. */
  async #findRenamed(path: string, since: number): Promise<DatedFile | undefined> {
    const folder = dirname(path);
    for (const name of this.#list(folder).get(lastingPartOf(basename(path))) ?? []) {
      const otherPath = inFolder(folder, name);
      const stats = await statIfThere(otherPath);
      if (!stats || (parseNumbered(name) && stats.mtimeMs < since)) continue;
      return { path: otherPath, ms: stats.mtimeMs, size: stats.size, future: false };
    }
    return undefined;
  }

  #list(folder: string): Map<string, string[]> {
    const known = this.#listings.get(folder);
    if (known) return known;
    const names = new Map<string, string[]>();
    forEachEntrySync(folder, (name, type) => {
      if (type.isFile()) addTo(names, lastingPartOf(name), name);
    });
    this.#listings.set(folder, names);
    return names;
  }
}

/** Returns the part of a name that neither repacking nor rotation changes. */
function lastingPartOf(name: string): string {
  const numbered = parseNumbered(name);
  return withoutFormatEnding(numbered ? numbered.prefix + numbered.suffix : name);
}

/** Whether a run without the report, such as one by hand, has made an export since the report's last success. */
export function hasNewerExport({ files, report }: Series): boolean {
  const lastSuccess = Date.parse(report?.report.lastSuccessAt ?? '');
  return files.some(({ ms, future }) => !future && ms > lastSuccess);
}

/** Returns where the report's last export should be, or undefined if no export is expected on this machine. */
function expectedPath({ report, template }: OwnReport): string | undefined {
  if (!template || !report.lastExport || wasMovedByUpload(report)) return undefined;
  // The path in the report may be relative, or the folder may have been moved since.
  const belowFolder = report.lastExport.path.split('/').slice(-template.segments.length);
  return inFolder(template.folder, belowFolder.join('/'));
}

function wasMovedByUpload({ lastExport, movedExports }: ExportReport): boolean {
  return movedExports.some(({ path }) => path === lastExport?.path);
}
