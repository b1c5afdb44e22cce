// The export's own command.
import { libraryOnly, refined } from '../../options/declare.js';
import { COMMAND } from '../../process/command-options.js';
import { parseCommand } from '../../process/command.js';

/** With --via-file, this placeholder stands for the path that the command writes to. */
export const OUTPUT = '<output>';

/** The option `command`. On the command line, its words come after `--`. */
export const MAIN_COMMAND = refined(libraryOnly<readonly string[]>(COMMAND.type), (words) =>
  words && words.length > 0 ? parseCommand(words, 'the command') : undefined,
);
