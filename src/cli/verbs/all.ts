import type { CommandClass } from '../command.js';

type LoadVerb = () => Promise<{ default: CommandClass }>;

/** Each verb's code loads only when it is used. */
export const VERBS: Record<string, LoadVerb> = {
  status: () => import('./status.js'),
  cat: () => import('./cat.js'),
  history: () => import('./history.js'),
  verify: () => import('./verify.js'),
  diff: () => import('./diff.js'),
  repack: () => import('./repack.js'),
  prune: () => import('./prune.js'),
  list: () => import('./list.js'),
  extract: () => import('./extract.js'),
  formats: () => import('./formats.js'),
  help: () => import('./help.js'),
};

export const VERB_NAMES = Object.keys(VERBS);

export async function loadVerb(name: string): Promise<CommandClass | undefined> {
  if (!VERB_NAMES.includes(name)) return undefined;
  const module = await VERBS[name]?.();
  return module?.default;
}

export async function loadVerbs(): Promise<CommandClass[]> {
  const modules = await Promise.all(Object.values(VERBS).map((load) => load()));
  return modules.map((module) => module.default);
}
