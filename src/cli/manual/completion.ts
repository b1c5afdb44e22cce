import { optionsOf, type OptionInfo } from '../line/options.js';
import { loadVerbs } from '../catalog.js';
import { bashCompletion } from './bash.js';
import { fishCompletion } from './fish.js';
import { zshCompletion } from './zsh.js';

const WRITERS = { bash: bashCompletion, zsh: zshCompletion, fish: fishCompletion };

export type Shell = keyof typeof WRITERS;

export const SHELLS = Object.keys(WRITERS) as Shell[];

/** `main` is the options of the export. */
export async function completionScript(shell: Shell, main: OptionInfo[]): Promise<string> {
  const verbs: Record<string, OptionInfo[]> = {};
  for (const verb of await loadVerbs()) verbs[verb.paths.flat().join(' ')] = optionsOf(verb);
  return WRITERS[shell](main, verbs);
}
