// Writes the warning about a template whose names cannot be ordered, and finds the template that was likely meant.
import { quote } from '../common/text.js';
import { fieldsOf, finestOf } from './order.js';
import { parseTemplate, type Template } from './parse.js';
import type { FieldName } from './strftime.js';

/** Common typos: what was typed, what was meant, and the field that is then missing. */
const TYPOS: [typed: string, meant: string, missing?: FieldName][] = [
  ['%M', '%m', 'month'],
  ['%m', '%M', 'minute'],
  ['%h', '%H', 'hour'],
  ['%I', '%H', 'hour'],
  ['%l', '%k', 'hour'],
  ['%Y', '%G', 'isoYear'],
  ['%y', '%g', 'shortIsoYear'],
  ['%G', '%Y', 'year'],
  ['%g', '%y', 'shortYear'],
  ['%-', '%'],
  ['><', '>-<'],
  ['}{', '}-{'],
];

/** For each value of `PRECISION`, a format whose names can be ordered. */
const ORDERED_FORMATS = ['%Y', '%Y-%m', '%G-W%V', '%F', '%FT%H', '%FT%H', '%FT%H%M', '%FT%H%M%S'];
const LAST_TIME_FORMAT = /^(.*[<{](?:utc)?now:)[^<>{}]*/s;

/** Returns the warning, or undefined if the template's order has no flaw. */
export function describeOrderFlaw(template: Template): string | undefined {
  if (!('flaw' in template.order)) return undefined;
  const problem = `the names of ${quote(template.source)} cannot be put in order, as ${template.order.flaw}`;
  const meant = suggestOrder(template);
  return meant === undefined ? problem : `${problem}; you may mean ${quote(meant)}`;
}

function suggestOrder(template: Template): string | undefined {
  const afterOneTypo = undoTypos(template.source);
  const afterTwoTypos = afterOneTypo.flatMap(undoTypos);
  const format = ORDERED_FORMATS[finestOf(template.segments.flat())];
  const rewritten = template.source.replace(LAST_TIME_FORMAT, (_, start: string) => start + format);
  return [...afterOneTypo, ...afterTwoTypos, rewritten].find((source) => !('flaw' in parseTemplate(source).order));
}

/** Returns every template that results from correcting one typo in `source`. */
function undoTypos(source: string): string[] {
  const fields = fieldsOf(parseTemplate(source).segments.flat());
  return TYPOS.flatMap(([typed, meant, missing]) => {
    if (!source.includes(typed) || (missing && fields.includes(missing))) return [];
    if (!missing) return [source.replaceAll(typed, meant)];
    // The month comes first in a date, and the minute last.
    const at = meant === '%m' ? source.indexOf(typed) : source.lastIndexOf(typed);
    return [source.slice(0, at) + meant + source.slice(at + typed.length)];
  });
}
