// Walks some folders once, collects their reports, and groups their other files by the shapes of their paths.
import { closeSync, constants, lstatSync, openSync, type Stats } from 'node:fs';
import { basename } from 'node:path';
import { belongsToBundle, hasBundleName } from '../bundles/names.js';
import { firstCause, systemError, type ArcteeError } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { hasRawBytes, rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { createPacer } from '../common/timers.js';
import { isArcteeSideFile } from '../history/walk.js';
import { forEachEntrySync } from '../storage/entries.js';
import { linuxCalls } from '../system/linux.js';
import { realFolder } from '../template/identity.js';
import { hasDayByChance } from './chance.js';
import { NamePattern, type SeenFile } from './name-pattern.js';
import { inferPlainShape, inferShape, type Inferred } from './names/infer.js';
import { mayHaveLooseTime } from './names/loose-time.js';
import { hasReportName, tryReport, type FoundReport } from './reports.js';
import { findRotations, parseNumbered, type NumberedPath } from './rotation.js';

export interface ScanOptions {
  /** Called with a path relative to the folder that is walked. */
  isExcluded: (relative: string) => boolean;
  /** Remember every file, and not only the newer files. */
  keepsAll: boolean;
  signal?: AbortSignal;
}

/** A folder that is walked, and the name patterns found below it, keyed by shape. */
interface Tree {
  root: string;
  patterns: Map<string, NamePattern>;
}

interface OpenFolder {
  tree: Tree;
  relative: string;
  path: string;
  fd: number;
  /** The files that may be part of a numbered rotation. That can be decided only after the entire folder is read. */
  numbered: NumberedPath[];
}

/** These folders contain either nothing of interest, or old copies of exports, which would look like stopped jobs. */
const SKIPPED_FOLDERS =
  /^(\.arctee-.*|\.git|\.snapshots?|\.zfs|\.stversions|\.Trash.*|lost\+found|#recycle|#snapshot|@eaDir)$/;
/**
 * The summary names only a few undated files. More are kept, because many may turn out to be the exports of jobs with
 * fixed names.
 */
const MAX_UNDATED = 1000;

export class FolderScan {
  readonly patterns: NamePattern[] = [];
  readonly reports: FoundReport[] = [];
  readonly rescued: string[] = [];
  readonly bundles: string[] = [];
  readonly unreadable: ArcteeError[] = [];
  /** The real paths of the folders that were given, and of all that have been read. */
  readonly roots: string[] = [];
  readonly folders = new Set<string>();
  /** How many files were seen, not counting reports, bundles and arctee's own side files. */
  files = 0;
  /** The first `MAX_UNDATED` files that have no time in their paths. */
  readonly undated: string[] = [];

  constructor(readonly options: ScanOptions) {}

  async walk(root: string): Promise<void> {
    const pauseIfDue = createPacer(this.options.signal);
    const realRoot = realFolder(root);
    this.roots.push(realRoot);
    const tree: Tree = { root, patterns: new Map() };
    const waiting = ['.'];
    for (let folder = waiting.pop(); folder !== undefined; folder = waiting.pop()) {
      await pauseIfDue();
      const real = folder === '.' ? realRoot : inFolder(realRoot, folder);
      if (this.folders.has(real)) continue;
      try {
        for (const subfolder of this.#readFolder(tree, folder)) waiting.push(subfolder);
        this.folders.add(real);
      } catch (error) {
        if (folder === '.') throw error;
        this.unreadable.push(firstCause(error));
      }
    }
    this.#undoChanceMatches(tree);
    for (const pattern of tree.patterns.values()) this.patterns.push(pattern);
  }

  /** Records the file if it is a report. Returns whether it is a report, even a corrupt one. */
  addReport(path: string): boolean {
    const { found, problem, isReport } = tryReport(path);
    if (found) this.reports.push(found);
    if (problem) this.unreadable.push(problem);
    return isReport;
  }

  /** Classifies the files of one folder, and returns its subfolders. */
  #readFolder(tree: Tree, relative: string): string[] {
    const path = relative === '.' ? tree.root : inFolder(tree.root, relative);
    const folder: OpenFolder = { tree, relative, path, fd: openFolder(path), numbered: [] };
    const subfolders: string[] = [];
    try {
      forEachEntrySync(path, (name, type) => {
        const child = inFolder(relative, name);
        if (this.options.isExcluded(child)) return;
        if (type.isFile()) this.#sortFile(folder, name, child);
        else if (type.isDirectory() && !SKIPPED_FOLDERS.test(name)) subfolders.push(child);
      });
      this.#sortNumbered(folder);
    } finally {
      closeSync(folder.fd);
    }
    return subfolders;
  }

  #sortFile(folder: OpenFolder, name: string, relative: string): void {
    if (name.startsWith('.arctee-rescue-')) this.rescued.push(inFolder(folder.path, name));
    if (isArcteeSideFile(name)) return;
    if (name.includes('@') && belongsToBundle(inFolder(folder.path, name))) {
      if (hasBundleName(name)) this.bundles.push(inFolder(folder.path, name));
      return;
    }
    const numbered = parseNumbered(relative);
    if (numbered) folder.numbered.push(numbered);
    else this.#sortByTime(folder, name, relative);
  }

  #sortNumbered(folder: OpenFolder): void {
    const { tree, numbered } = folder;
    const { rotations, others } = findRotations(tree.root, numbered, this.options.isExcluded);
    for (const { files, sample } of rotations) for (const file of files) this.#add(tree, file, sample);
    this.files += numbered.length - others.length;
    for (const { relative } of others) this.#sortByTime(folder, basename(relative), relative);
  }

  #sortByTime(folder: OpenFolder, name: string, relative: string): void {
    const stats = mayHaveLooseTime(relative) ? statIn(folder, name) : undefined;
    const inferred = stats && inferShape(relative, stats.mtimeMs);
    const mayBeReport = inferred?.precision === undefined && hasReportName(name);
    if (mayBeReport && this.addReport(inFolder(folder.path, name))) return;
    this.files++;
    if (!stats || !inferred) return this.#noteUndated(folder.tree, relative);
    this.#add(folder.tree, { relative, ms: inferred.ms, size: stats.size, mtime: stats.mtimeMs }, inferred);
  }

  #noteUndated({ root }: Tree, relative: string): void {
    if (this.undated.length < MAX_UNDATED) this.undated.push(inFolder(root, relative));
  }

  #add({ root, patterns }: Tree, file: SeenFile, inferred: Inferred): void {
    let pattern = patterns.get(inferred.shape);
    if (!pattern) {
      pattern = new NamePattern(inferred, root, this.options.keepsAll);
      patterns.set(inferred.shape, pattern);
    }
    pattern.add(file, inferred);
  }

  /** Regroups the files in which a number only happened to equal the day of the mtime. */
  #undoChanceMatches(tree: Tree): void {
    const mistaken = [...tree.patterns.values()].filter(hasDayByChance);
    for (const { sample } of mistaken) tree.patterns.delete(sample.shape);
    for (const file of mistaken.flatMap(({ files }) => files)) {
      const inferred = inferPlainShape(file.relative, file.mtime);
      if (inferred) this.#add(tree, { ...file, ms: inferred.ms }, inferred);
      else this.#noteUndated(tree, file.relative);
    }
  }
}

function openFolder(path: string): number {
  try {
    return openSync(rawPath(path), constants.O_RDONLY | constants.O_DIRECTORY);
  } catch (error) {
    throw systemError(`list the folder ${quote(path)}`, error);
  }
}

/** Returns undefined if the file has just been deleted. */
function statIn({ path, fd }: OpenFolder, name: string): Pick<Stats, 'size' | 'mtimeMs'> | undefined {
  try {
    const quickly = hasRawBytes(name) ? undefined : linuxCalls()?.statIn(fd, name);
    return quickly ?? lstatSync(rawPath(inFolder(path, name)), { throwIfNoEntry: false });
  } catch (error) {
    throw systemError(`look into the folder ${quote(path)}`, error);
  }
}
