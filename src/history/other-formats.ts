import { formatEnding } from '../formats/names.js';
import { parseTemplate, type Template } from '../template/parse.js';
import type { Part } from '../template/placeholders.js';
import { findExports } from './exports.js';
import { findCandidates } from './walk.js';

export interface OtherFormat {
  template: Template;
  count: number;
}

/**
 * Returns the templates that have exports and differ from `template` only in their format or encryption. Returns an
 * empty list if `template` has exports itself.
 */
export async function findOtherFormats(template: Template): Promise<OtherFormat[]> {
  const own = await findCandidates(template, 1);
  if (own.length > 0) return [];
  const ending = formatEnding(template.ending);
  const candidates = await findCandidates(withAnyEnding(template, ending));
  const endings = new Set(candidates.map(({ relative }) => formatEnding(relative)));
  const others: OtherFormat[] = [];
  for (const other of endings) {
    const otherTemplate = withEnding(template, other);
    const { length: count } = await findExports(otherTemplate);
    if (count > 0) others.push({ template: otherTemplate, count });
  }
  return others;
}

/** Returns the same template for another format, such as `.tar.gz`. */
export function withEnding({ source, ending }: Template, other: string): Template {
  return parseTemplate(withoutEnd(source, formatEnding(ending)) + other);
}

function withAnyEnding(template: Template, ending: string): Template {
  const name = template.segments.at(-1) ?? [];
  const parts = name.map((part): Part => {
    const isEnd = part === name.at(-1) && part.kind === 'text';
    return isEnd ? { ...part, text: withoutEnd(part.text, ending) } : part;
  });
  return { ...template, segments: template.segments.with(-1, [...parts, { kind: 'anyEnding' }]) };
}

function withoutEnd(text: string, end: string): string {
  return text.slice(0, text.length - end.length);
}
