// Finds the bundles that were made before a job's extension changed. The job's current template does not match them.
import { quote as shellQuote } from 'shlex';
import { ignore } from '../common/errors.js';
import { escapeText, quote } from '../common/text.js';
import { formatEnding } from '../formats/names.js';
import { withEnding } from '../history/other-formats.js';
import type { Template } from '../template/parse.js';
import type { BundleFinder, InBundles } from './find.js';

export interface OtherBundles extends InBundles {
  /** The template that matches these bundles. */
  template: Template;
}

/** Returns the bundles of each template that differs from this template only in its format or encryption. */
export async function findOtherBundles(template: Template, finder: BundleFinder): Promise<OtherBundles[]> {
  // A template that ends in <any> already matches every format.
  if (template.segments.at(-1)?.at(-1)?.kind === 'any') return [];
  const bundles = await finder.bundlesNear(template);
  const endings = new Set(bundles.map(({ label }) => formatEnding(label)));
  endings.delete(formatEnding(template.ending));
  const others: OtherBundles[] = [];
  for (const ending of endings) {
    const other = withEnding(template, ending);
    const found = await finder.findExports(other).catch(ignore);
    if (found && found.exports.length + found.unreadable.length > 0) others.push({ ...found, template: other });
  }
  return others;
}

/** Returns a message that names one of the bundles, and shows the command, with `verb` and `options`, to read them. */
export function pointToBundles(other: OtherBundles, verb: string, ...options: string[]): string {
  const last = other.exports.at(-1) ?? other.unreadable.at(-1);
  const line = ['arctee', verb, other.template.source, ...options].map(shellQuote).join(' ');
  const where = `in bundles such as ${quote(last?.bundle.path ?? '')}`;
  return `exports with another extension are ${where}. To read them: ${escapeText(line)}`;
}
