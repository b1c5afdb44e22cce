// Finds the jobs in some places, from names, sizes and reports alone. It changes nothing.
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
  /** Globs, against the path below a folder. */
  exclude?: string[];
  /** Name every file of a series, and not only the newer ones. */
  keepsAll?: boolean;
  signal?: AbortSignal;
}

export interface Findings {
  series: Series[];
  otherFiles: OtherFiles;
  /** The real paths of the folders that were walked. */
  roots: string[];
  rescued: string[];
  /** Those in the folders that were walked. Their exports are not in `series` yet: see `withBundled`. */
  bundles: string[];
  /** The folders, of those not given, that could not be read. */
  unreadable: ArcteeError[];
  /** The places that could not be looked at. */
  errors: ArcteeError[];
}

/** Each place is a folder to walk, a template, or a report. It throws only if aborted or misused. */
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

/** Adds a folder or a report to the survey. Anything else is a template, which it returns. */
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
