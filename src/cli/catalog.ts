import { ExportCommand } from './export/command.js';
import type { Catalog, CommandClass } from './line/command.js';

type LoadVerb = () => Promise<{ default: CommandClass }>;

/** Each verb's code is loaded only when the verb is used. */
const VERBS: Record<string, LoadVerb> = {
  status: () => import('./verbs/status.js'),
  cat: () => import('./verbs/cat.js'),
  history: () => import('./verbs/history.js'),
  verify: () => import('./verbs/verify.js'),
  diff: () => import('./verbs/diff.js'),
  repack: () => import('./verbs/repack.js'),
  prune: () => import('./verbs/prune.js'),
  compact: () => import('./verbs/compact.js'),
  list: () => import('./verbs/list.js'),
  extract: () => import('./verbs/extract.js'),
  formats: () => import('./verbs/formats.js'),
  help: () => import('./verbs/help.js'),
};

export const CATALOG: Catalog = {
  main: ExportCommand,
  verbNames: Object.keys(VERBS),
  async loadVerb(name) {
    const module = Object.hasOwn(VERBS, name) ? await VERBS[name]?.() : undefined;
    return module?.default;
  },
  async loadVerbs() {
    const modules = await Promise.all(Object.values(VERBS).map((load) => load()));
    return modules.map((module) => module.default);
  },
};
