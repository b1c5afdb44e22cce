import { attempt } from '../common/errors.js';
import { expandHome, inFolder } from '../common/paths.js';

/** Returns the template as an absolute path. The template stays relative if the current folder has been deleted. */
export function absoluteTemplate(source: string): string {
  if (source.startsWith('/')) return source;
  if (source.startsWith('~/')) return escapeTemplate(expandHome('~/')) + source.slice(2);
  return attempt(() => inFolder(escapeTemplate(process.cwd()), source.replace(/^(\.\/+)+/, ''))) ?? source;
}

/** Returns a template that expands to exactly this text. */
export function escapeTemplate(text: string): string {
  return text.replace(/[{}]/g, '$&$&').replace(/<[a-z0-9]+(?::[^<>]*)?>/gi, '<$&>');
}
