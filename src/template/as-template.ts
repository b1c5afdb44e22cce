import { stat } from 'node:fs/promises';
import { ignore } from '../common/errors.js';
import { expandHome } from '../common/paths.js';
import { parseTemplate, type Template } from './parse.js';

/** The template that `file` is, unless it has no placeholders or a file has that very name. */
export async function asTemplate(file: string): Promise<Template | undefined> {
  if (!/[{}<]/.test(file) || (await stat(expandHome(file)).catch(ignore))) return undefined;
  return parseTemplate(file);
}
