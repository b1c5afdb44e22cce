import { ArcteeError, usageError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { flagOf } from '../export/check-options.js';
import { takeOption, unknownOption, type Given } from './scan.js';
import { WORDS, type OptionSpecs, type Values } from './spec.js';

/** Collects the options and operands of one command line. It goes on past a mistake, to find --help and --report. */
export class CommandLine<Options extends OptionSpecs> {
  readonly operands: string[] = [];
  /** The words as typed, less any that may be secret. */
  readonly echo: string[] = [];
  /** The first mistake. */
  error: ArcteeError | undefined;
  readonly #specs: Options;
  readonly #name: string;
  readonly #given: Given[] = [];

  constructor(specs: Options, name: string) {
    this.#specs = specs;
    this.#name = name;
  }

  takeOperand(words: string[]): void {
    const word = words.shift() as string;
    this.operands.push(word);
    this.echo.push(word);
  }

  takeOption(words: string[]): void {
    const word = words[0] as string;
    try {
      const given = takeOption(words, this.#specs);
      if (given) return this.add(given);
      const { error, meant } = unknownOption(word, this.#specs, this.#name);
      this.error ??= error;
      // The rest is read as if the option had been spelled right, but only to show the line corrected.
      if (meant === undefined) words.shift();
      else {
        words[0] = word.replace(/^[^=]*/, meant);
        this.#show(takeOption(words, this.#specs) ?? []);
      }
    } catch (error) {
      if (!(error instanceof ArcteeError)) throw error;
      if (words[0] === word) words.shift();
      this.error ??= error;
    }
  }

  add(given: Given[]): void {
    this.#given.push(...given);
    this.#show(given);
  }

  #show(given: Given[]): void {
    for (const { key, typed, value } of given) {
      const shown = this.#specs[key]?.value === WORDS ? value?.replace(/\s.*/s, ' ...') : value;
      this.echo.push(typed, ...(shown === undefined ? [] : [shown]));
    }
  }

  /** The typed value of each option given. One that does not parse is left out, and noted in `error`. */
  async values(): Promise<Values<Options>> {
    // clipanion would answer --help by itself.
    const given = this.#given.filter(({ key }) => key !== 'help');
    const values: Record<string, unknown> = { help: given.length < this.#given.length };
    for (const [key, raw] of given.length > 0 ? (await import('./clipanion.js')).parseOptions(given) : []) {
      const kind = this.#specs[key]?.value;
      values[key] = kind ? kind.parse(raw as string) : raw;
      if (!kind || values[key] !== undefined) continue;
      const got = kind === WORDS ? '' : `, not ${quote(raw as string)}`;
      this.error ??= usageError(`${flagOf(key)} needs ${kind.expected}${got}`, `See ${this.#name} --help.`);
    }
    return values as Values<Options>;
  }
}
