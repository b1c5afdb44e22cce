// One walk through a folder, which sorts its files by their names alone.
import { closeSync, constants, lstatSync, openSync } from 'node:fs';
import { firstCause, systemError, type ArcteeError } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import { createPacer } from '../common/timers.js';
import { readReport, type ExportReport } from '../history/report.js';
import { forEachEntry } from '../storage/entries.js';
import { linuxCalls } from '../system/linux.js';
import { inferTemplate, type Inferred } from './infer.js';
import { Tally } from './tally.js';

export interface FoundReport {
  path: string;
  report: ExportReport;
}

export interface Survey {
  /** By their shape. */
  tallies: Map<string, Tally>;
  reports: FoundReport[];
  rescued: string[];
  /** How many files have no time in their path, and are none of the above. */
  undated: number;
  unreadable: ArcteeError[];
}

interface OpenFolder {
  path: string;
  fd: number;
}

/** These hold old copies of the exports, which would look like jobs that have stopped, or nothing of interest. */
const SKIPPED_FOLDERS =
  /^(\.arctee-.*|\.git|\.snapshots?|\.zfs|\.stversions|\.Trash.*|lost\+found|#recycle|#snapshot|@eaDir)$/;
/** No other file is opened to see whether it is a report. */
const REPORT_NAME = /\.json$|^\.?[^.]*$|(report|status)(\.txt|\.log)?$/i;

export async function surveyFolder(root: string, signal?: AbortSignal): Promise<Survey> {
  const survey: Survey = { tallies: new Map(), reports: [], rescued: [], undated: 0, unreadable: [] };
  const pauseIfDue = createPacer(signal);
  const folders = ['.'];
  for (let folder = folders.pop(); folder !== undefined; folder = folders.pop()) {
    await pauseIfDue();
    try {
      const subfolders = surveyEntries(survey, root, folder);
      for (const subfolder of subfolders) folders.push(subfolder);
    } catch (error) {
      if (folder === '.') throw error;
      survey.unreadable.push(firstCause(error));
    }
  }
  return survey;
}

/** The reports that lie in the folder itself. */
export function findReports(folder: string): FoundReport[] {
  const reports: FoundReport[] = [];
  forEachEntry(folder, (entry) => {
    const path = inFolder(folder, entry.name);
    const mayBeReport = entry.isFile() && REPORT_NAME.test(entry.name) && !inferTemplate(entry.name);
    const report = mayBeReport ? readReport(path) : undefined;
    if (report) reports.push({ path, report });
  });
  return reports;
}

/** Sorts the files of one folder, and returns its subfolders. */
function surveyEntries(survey: Survey, root: string, folder: string): string[] {
  const path = folder === '.' ? root : inFolder(root, folder);
  const subfolders: string[] = [];
  const fd = openFolder(path);
  try {
    forEachEntry(path, (entry) => {
      const { name } = entry;
      if (entry.isFile()) sortFile(survey, { path, fd }, name, inFolder(folder, name));
      else if (entry.isDirectory() && !SKIPPED_FOLDERS.test(name)) subfolders.push(inFolder(folder, name));
    });
  } finally {
    closeSync(fd);
  }
  return subfolders;
}

function sortFile(survey: Survey, folder: OpenFolder, name: string, relative: string): void {
  if (name.startsWith('.arctee-rescue-')) survey.rescued.push(inFolder(folder.path, name));
  if (name.startsWith('.arctee-') || name.endsWith('.sha256')) return;
  const inferred = inferTemplate(relative);
  const size = inferred && sizeOf(folder, name);
  if (inferred && size !== undefined) return tallyFor(survey, inferred).add(relative, inferred.ms, size);
  const path = inFolder(folder.path, name);
  const report = REPORT_NAME.test(name) ? readReport(path) : undefined;
  if (report) survey.reports.push({ path, report });
  else survey.undated++;
}

function tallyFor({ tallies }: Survey, inferred: Inferred): Tally {
  const known = tallies.get(inferred.shape);
  if (known) return known;
  const tally = new Tally(inferred);
  tallies.set(inferred.shape, tally);
  return tally;
}

function openFolder(path: string): number {
  try {
    return openSync(path, constants.O_RDONLY | constants.O_DIRECTORY);
  } catch (error) {
    throw systemError(`list the folder ${quote(path)}`, error);
  }
}

/** Undefined if the file has just been deleted, or its name is not UTF-8. */
function sizeOf({ path, fd }: OpenFolder, name: string): number | undefined {
  try {
    return linuxCalls()?.sizeIn(fd, name) ?? lstatSync(inFolder(path, name), { throwIfNoEntry: false })?.size;
  } catch (error) {
    throw systemError(`look into the folder ${quote(path)}`, error);
  }
}
