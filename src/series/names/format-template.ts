// Formats the pieces of one or more shapes as a template, the way a person would write it.
import { escapeTemplate } from '../../template/absolute.js';
import type { Pieces, Slot } from './pieces.js';
import { UNKNOWN_ZONE } from './stamps.js';

export interface TimeInterpretation {
  /** The time zone to assume for a name that shows none. */
  zone: 'now' | 'utcnow';
  hasOddFraction: boolean;
  /** Whether the times in the names are ignored, and the mtimes used instead. */
  isByMtime: boolean;
}

const ANY = '<any>';
const RAW_BYTES = /[\udc80-\udcff]+/u;

const DEFAULT_PLACEHOLDERS: Record<string, string> = {
  '<utcnow:%Y%m%dT%H%M%SZ>': '<utcnow>',
  '<now:%Y%m%dT%H%M%S%z>': '<now>',
  '<utcnow:%s>': '<unixtime>',
};

/**
 * Returns one template for all the shapes, which must be of one family. A slot in which they differ becomes `<any>`.
 */
export function formatTemplate(shapes: Pieces[], interpretation: TimeInterpretation): string {
  const [{ texts, slots }] = shapes as [Pieces];
  let template = '';
  let literal = '';
  for (const [index, slot] of slots.entries()) {
    literal += texts[index];
    const others = shapes.map((shape) => shape.slots[index] as Slot);
    const differs = others.some(
      ({ kind, text }) => text !== slot.text || isPlaceholder(kind) !== isPlaceholder(slot.kind),
    );
    if (!differs && !isPlaceholder(slot.kind)) {
      literal += slot.text;
      continue;
    }
    if (differs) literal += sharedStart(others);
    const placeholder = differs
      ? ANY + `/${ANY}`.repeat(slot.text.split('/').length - 1)
      : formatSlot(slot, interpretation);
    // `<<now>>` would be read as literal text, so use braces between literal angle brackets.
    const isInBrackets = literal.endsWith('<') && texts[index + 1]?.startsWith('>');
    template += formatText(literal) + (isInBrackets ? placeholder.replace(/<([^<>]*)>/g, '{$1}') : placeholder);
    literal = '';
  }
  return (template + formatText(literal)).replace(/<any>([-_. ]?<any>)+/g, ANY);
}

function isPlaceholder(kind: Slot['kind']): boolean {
  return kind === 'time' || kind === 'looseTime' || kind === 'uuid';
}

/**
 * Returns the start that the slots share, such as the `.tar.` of `.tar.gz` and `.tar.xz`, or the `_` of `_CET`. Keeping
 * that text stops `<any>` from matching more than it must.
 */
function sharedStart(slots: Slot[]): string {
  if (slots.some(({ kind }) => isPlaceholder(kind))) return '';
  let start = /^(\.tar)?[-_. ]?/.exec(slots[0]?.text ?? '')?.[0] ?? '';
  while (!slots.every(({ text }) => text.startsWith(start))) start = start.replace(/(\.tar|.)$/, '');
  return start;
}

function formatSlot({ kind, text }: Slot, { zone, hasOddFraction, isByMtime }: TimeInterpretation): string {
  if (kind === 'uuid') return '<uuid4>';
  if (kind === 'looseTime' || isByMtime)
    return text
      .split('/')
      .map(() => ANY)
      .join('/');
  const time = text.replace(UNKNOWN_ZONE, zone);
  if (!hasOddFraction || !time.includes('%f')) return formatTime(time);
  // No directive prints such a fraction, and in a Unix time nothing separates the fraction from the seconds.
  if (time.includes('%s')) return ANY;
  const [, whole = '', point = '', utc = ''] = /^(.*)(.)%f(Z?)/.exec(time) ?? [];
  return formatTime(whole) + point + ANY + utc;
}

function formatTime(time: string): string {
  const placeholder = `<${time}>`;
  return DEFAULT_PLACEHOLDERS[placeholder] ?? placeholder.replace('%Y-%m-%d', '%F').replace('%H:%M:%S', '%T');
}

/** Escapes literal text for a template. A template must be UTF-8, so any other bytes become `<any>`. */
export function formatText(text: string): string {
  return text.split(RAW_BYTES).map(escapeTemplate).join(ANY);
}
