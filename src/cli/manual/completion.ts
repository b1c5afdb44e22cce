import type { Flag } from '../../options/declare.js';
import type { Catalog } from '../line/command.js';
import { optionsOf } from '../line/options.js';
import { bashCompletion } from './bash.js';
import { fishCompletion } from './fish.js';
import { zshCompletion } from './zsh.js';

const WRITERS = { bash: bashCompletion, zsh: zshCompletion, fish: fishCompletion };

export type Shell = keyof typeof WRITERS;

export const SHELLS = Object.keys(WRITERS) as Shell[];

export async function completionScript(shell: Shell, catalog: Catalog): Promise<string> {
  const verbs: Record<string, Flag[]> = {};
  for (const verb of await catalog.loadVerbs()) verbs[verb.paths.flat().join(' ')] = optionsOf(verb);
  return WRITERS[shell](optionsOf(catalog.main), verbs);
}
