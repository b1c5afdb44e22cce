import { attempt } from '../common/errors.js';
import { expandHome, inFolder } from '../common/paths.js';

/** The same template, for use from any folder. It stays relative if the current folder has been deleted. */
export function absoluteTemplate(source: string): string {
  if (source.startsWith('/')) return source;
  if (source.startsWith('~/')) return escapeTemplate(expandHome('~/')) + source.slice(2);
  return attempt(() => inFolder(escapeTemplate(process.cwd()), source.replace(/^(\.\/+)+/, ''))) ?? source;
}

/** A template that stands for just this text. */
export function escapeTemplate(text: string): string {
  return text.replace(/[{}]/g, '$&$&').replace(/<[a-z0-9]+(?::[^<>]*)?>/gi, '<$&>');
}
