import type { CommandClass } from './line/command.js';

type LoadVerb = () => Promise<{ default: CommandClass }>;

/** Each verb's code loads only when it is used. */
export const VERBS: Record<string, LoadVerb> = {
  status: () => import('./verbs/status.js'),
  cat: () => import('./verbs/cat.js'),
  history: () => import('./verbs/history.js'),
  verify: () => import('./verbs/verify.js'),
  diff: () => import('./verbs/diff.js'),
  repack: () => import('./verbs/repack.js'),
  prune: () => import('./verbs/prune.js'),
  list: () => import('./verbs/list.js'),
  extract: () => import('./verbs/extract.js'),
  formats: () => import('./verbs/formats.js'),
  help: () => import('./verbs/help.js'),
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
