// Finds the name patterns whose files a template has made, without comparing each template with every pattern.
import { basename } from 'node:path';
import { addTo } from '../common/lists.js';
import { inFolder } from '../common/paths.js';
import { withoutFormatEnding } from '../formats/names.js';
import { realFolder } from '../template/identity.js';
import { createMatcher } from '../template/match.js';
import type { Template } from '../template/parse.js';
import type { NamePattern, SeenFile } from './name-pattern.js';

const WORD = /[\p{L}\d]+/gu;
/**
 * How many of a pattern's newest files are compared with a report's `path`. Runs by hand without --report may have
 * added newer files.
 */
const NEWEST_FILES = 6;

export class PatternIndex {
  readonly #realFolders = new Map<string, string>();
  #byWord: Map<string, NamePattern[]> | undefined;
  #byName: Map<string, NamePattern[]> | undefined;

  constructor(readonly patterns: NamePattern[]) {}

  /** Returns the patterns whose newest file matches the template. */
  madeBy(template: Template): NamePattern[] {
    this.#byWord ??= this.#index((pattern) => this.#pathOf(pattern, pattern.newest).match(WORD) ?? []);
    const folder = inFolder(this.realFolder(template.folder), '');
    let fewest = this.patterns;
    for (const word of wholeWordsOf(folder, template)) {
      const having = this.#byWord.get(word) ?? [];
      if (having.length < fewest.length) fewest = having;
    }
    if (fewest.length === 0) return [];
    const isOwn = this.testFor(template);
    return fewest.filter((pattern) => isOwn(pattern, pattern.newest));
  }

  /** Returns the patterns that have a recent file of that name, in any folder and in any format. */
  withFileNamed(name: string): NamePattern[] {
    const recentNames = ({ files }: NamePattern): string[] =>
      files.slice(-NEWEST_FILES).map(({ relative }) => basename(relative));
    this.#byName ??= this.#index((pattern) => recentNames(pattern).flatMap((one) => [one, withoutFormatEnding(one)]));
    return this.#byName.get(name) ?? this.#byName.get(withoutFormatEnding(name)) ?? [];
  }

  /** Returns a function that checks whether a file matches the template. */
  testFor(template: Template): (pattern: NamePattern, file: SeenFile) => boolean {
    const folder = inFolder(this.realFolder(template.folder), '');
    const match = createMatcher(template);
    return (pattern, file) => {
      const path = this.#pathOf(pattern, file);
      return path.startsWith(folder) && match(path.slice(folder.length)) !== undefined;
    };
  }

  realFolder(folder: string): string {
    const real = this.#realFolders.get(folder) ?? realFolder(folder);
    this.#realFolders.set(folder, real);
    return real;
  }

  #pathOf({ root }: NamePattern, { relative }: SeenFile): string {
    return inFolder(this.realFolder(root), relative);
  }

  #index(keysOf: (pattern: NamePattern) => string[]): Map<string, NamePattern[]> {
    const index = new Map<string, NamePattern[]>();
    for (const pattern of this.patterns) for (const key of new Set(keysOf(pattern))) addTo(index, key, pattern);
    return index;
  }
}

/**
 * Returns the words that are in every path of the template. A word next to a placeholder is left out, because it may be
 * only a part of a longer word.
 */
function wholeWordsOf(folder: string, { segments }: Template): string[] {
  const texts = segments.map((parts) => parts.map((part) => (part.kind === 'text' ? part.text : '\0')).join(''));
  const words = (folder + texts.join('/')).match(/[\p{L}\d\0]+/gu) ?? [];
  return words.filter((word) => !word.includes('\0'));
}
