// This folder finds the jobs on a disk from file names, sizes, mtimes and reports. It never changes any file. The
// example path for the terms below is `wiki-4.0-2026-01-02.tar.gz`.
// - A series is all the exports of one job: one row of `arctee status` (series.ts).
// - A shape is a path with its time replaced by a marker, roughly `wiki-4.0-[%Y-%m-%d].tar.gz` (names/infer.ts).
// - A name pattern is the group of all files that have the same shape (name-pattern.ts).
// - A slot is a part of a shape that may vary within one job: here `4.0`, the time and `.tar.gz` (names/pieces.ts).
// - A declared job is a job that has a report, so that its template need not be guessed (declared-jobs.ts).
//
// `findSeries` works in three steps. First, folder-scan.ts walks the folders, collects the reports, and groups the
// other files into name patterns. Second, merge.ts decides which patterns belong to one job: after an upgrade,
// `wiki-4.1-2026-01-03.tar.gz` has a new shape, but it continues the same job. Third, assemble.ts makes one series for
// each job. A declared job gets the patterns that its template matches. For any other job, the template is inferred:
// here `wiki-<any>-<now:%F>.tar.gz`. dating.ts decides when each file was written, by its name or by its mtime.
import { stat } from 'node:fs/promises';
import { cannot, firstCause, type ArcteeError } from '../common/errors.js';
import { expandHome } from '../common/paths.js';
import { quote } from '../common/text.js';
import { escapeTemplate } from '../template/absolute.js';
import { asTemplate } from '../template/as-template.js';
import { identityOf } from '../template/identity.js';
import { parseTemplate, type Template } from '../template/parse.js';
import { assembleSeries, type Given } from './assemble.js';
import { compileGlobs } from './exclude.js';
import { findOtherFiles, type OtherFiles } from './other-files.js';
import { seriesOfTemplate, type Series } from './series.js';
import { FolderScan } from './folder-scan.js';
import { checkZone } from './wall-clock.js';

export interface FindOptions {
  /** Globs of the paths to leave out. They are matched against the path relative to the scanned folder. */
  exclude?: string[];
  /** List every file of a series, and not only the newer files. */
  keepsAll?: boolean;
  signal?: AbortSignal;
}

export interface Findings {
  series: Series[];
  otherFiles: OtherFiles;
  /** The real paths of the folders that were walked. */
  roots: string[];
  rescued: string[];
  /** The bundles in the folders that were walked. Their exports are not in `series` yet: see `withBundled`. */
  bundles: string[];
  /** The subfolders and reports that could not be read. */
  unreadable: ArcteeError[];
  /** The given places that could not be read. */
  errors: ArcteeError[];
}

/**
 * Finds the series in `places`. Each place is a folder to walk, a template, or a report. Throws only if it is aborted,
 * or for a usage error.
 */
export async function findSeries(places: string[], options: FindOptions): Promise<Findings> {
  const { exclude = [], keepsAll = false, signal } = options;
  checkZone();
  const scan = new FolderScan({ isExcluded: await compileGlobs(exclude), keepsAll, signal });
  const given = new Map<string, Given>();
  const errors: ArcteeError[] = [];
  for (const place of new Set(places)) {
    try {
      const template = await scanOrParse(place, scan);
      if (template) given.set(identityOf(template), { template, series: await listTemplate(template) });
    } catch (cause) {
      const error = firstCause(cause, signal);
      if (error.kind === 'usage' || error.kind === 'interrupted') throw error;
      errors.push(error);
    }
  }
  const { roots, rescued, bundles, unreadable } = scan;
  const assembled = await assembleSeries(scan, [...given.values()], (error) => unreadable.push(firstCause(error)));
  const { series } = assembled;
  return { series, otherFiles: findOtherFiles(scan, assembled), roots, rescued, bundles, unreadable, errors };
}

/** If the place is a folder or a report, adds it to the scan. Otherwise returns the place as a template. */
async function scanOrParse(place: string, scan: FolderScan): Promise<Template | undefined> {
  const template = await asTemplate(place);
  if (template) return template;
  const path = expandHome(place);
  const stats = await stat(path).catch(cannot(`look at ${quote(place)}`));
  if (stats.isDirectory()) return void (await scan.walk(path));
  if (stats.isFile() && scan.addReport(path)) return undefined;
  return parseTemplate(escapeTemplate(path));
}

async function listTemplate(template: Template): Promise<Series> {
  await stat(template.folder).catch(cannot(`look at ${quote(template.folder)}`));
  return seriesOfTemplate(template);
}
