import { stat } from 'node:fs/promises';
import { ignore } from '../common/errors.js';
import { expandHome } from '../common/paths.js';
import { parseTemplate, type Template } from './parse.js';

/** Parses `file` as a template. Returns undefined if it has no `<` or brace, or if a file has exactly that name. */
export async function asTemplate(file: string): Promise<Template | undefined> {
  if (!/[{}<]/.test(file) || (await stat(expandHome(file)).catch(ignore))) return undefined;
  return parseTemplate(file);
}
