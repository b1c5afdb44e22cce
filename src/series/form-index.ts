// Finds the forms whose files a template has made, without holding each template against every form.
import { basename } from 'node:path';
import { addTo } from '../common/lists.js';
import { inFolder } from '../common/paths.js';
import { withoutFormatEnding } from '../formats/names.js';
import { realFolder } from '../template/identity.js';
import { createMatcher } from '../template/match.js';
import type { Template } from '../template/parse.js';
import type { Form, SeenFile } from './form.js';

const WORD = /[\p{L}\d]+/gu;
/** How many of a form's newest files a report's `path` may name. Runs by hand may have come since the report. */
const NEWEST = 6;

export class FormIndex {
  readonly #realFolders = new Map<string, string>();
  #byWord: Map<string, Form[]> | undefined;
  #byName: Map<string, Form[]> | undefined;

  constructor(readonly forms: Form[]) {}

  /** Those whose newest file is the template's. */
  madeBy(template: Template): Form[] {
    this.#byWord ??= this.#index((form) => this.#pathOf(form, form.newest).match(WORD) ?? []);
    const folder = inFolder(this.realFolder(template.folder), '');
    let fewest = this.forms;
    for (const word of wholeWordsOf(folder, template)) {
      const having = this.#byWord.get(word) ?? [];
      if (having.length < fewest.length) fewest = having;
    }
    if (fewest.length === 0) return [];
    const isOwn = this.testFor(template);
    return fewest.filter((form) => isOwn(form, form.newest));
  }

  /** Those that have a recent file of that name, in any folder and in any format. */
  withFileNamed(name: string): Form[] {
    const recentNames = ({ files }: Form): string[] => files.slice(-NEWEST).map(({ relative }) => basename(relative));
    this.#byName ??= this.#index((form) => recentNames(form).flatMap((one) => [one, withoutFormatEnding(one)]));
    return this.#byName.get(name) ?? this.#byName.get(withoutFormatEnding(name)) ?? [];
  }

  /** Returns the test of whether a file is the template's. */
  testFor(template: Template): (form: Form, file: SeenFile) => boolean {
    const folder = inFolder(this.realFolder(template.folder), '');
    const match = createMatcher(template);
    return (form, file) => {
      const path = this.#pathOf(form, file);
      return path.startsWith(folder) && match(path.slice(folder.length)) !== undefined;
    };
  }

  realFolder(folder: string): string {
    const real = this.#realFolders.get(folder) ?? realFolder(folder);
    this.#realFolders.set(folder, real);
    return real;
  }

  #pathOf({ root }: Form, { relative }: SeenFile): string {
    return inFolder(this.realFolder(root), relative);
  }

  #index(keysOf: (form: Form) => string[]): Map<string, Form[]> {
    const index = new Map<string, Form[]>();
    for (const form of this.forms) for (const key of new Set(keysOf(form))) addTo(index, key, form);
    return index;
  }
}

/** The words that every path of the template has. One that touches a placeholder may be only a part of a word. */
function wholeWordsOf(folder: string, { segments }: Template): string[] {
  const spelled = segments.map((parts) => parts.map((part) => (part.kind === 'text' ? part.text : '\0')).join(''));
  const words = (folder + spelled.join('/')).match(/[\p{L}\d\0]+/gu) ?? [];
  return words.filter((word) => !word.includes('\0'));
}
