// The export's own command.
import { libraryOnly, refined } from '../../options/declare.js';
import { COMMAND } from '../../process/command-options.js';
import { parseCommand } from '../../process/command.js';

/** Under --via-file, the path that the command writes to. */
export const OUTPUT = '<output>';

/** The command line has it after `--`. */
export const MAIN_COMMAND = refined(libraryOnly<readonly string[]>(COMMAND.type), (words) =>
  words && words.length > 0 ? parseCommand(words, 'the command') : undefined,
);
