// From the pieces of one or more shapes to a template, as a person would write it.
import { escapeTemplate } from '../../template/absolute.js';
import type { Pieces, Slot } from './pieces.js';
import { UNKNOWN_ZONE } from './stamps.js';

export interface TimeInterpretation {
  /** The zone of a time that does not tell its own. */
  zone: 'now' | 'utcnow';
  hasOddFraction: boolean;
  /** The names' times do not count. */
  isByMtime: boolean;
}

const ANY = '<any>';
const RAW_BYTES = /[\udc80-\udcff]+/u;

const DEFAULT_PLACEHOLDERS: Record<string, string> = {
  '<utcnow:%Y%m%dT%H%M%SZ>': '<utcnow>',
  '<now:%Y%m%dT%H%M%S%z>': '<now>',
  '<utcnow:%s>': '<unixtime>',
};

/** All the shapes are of one family. A slot in which they differ becomes `<any>`. */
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
    // Between two more brackets it would be taken for literal text.
    const isInBrackets = literal.endsWith('<') && texts[index + 1]?.startsWith('>');
    template += formatText(literal) + (isInBrackets ? placeholder.replace(/<([^<>]*)>/g, '{$1}') : placeholder);
    literal = '';
  }
  return (template + formatText(literal)).replace(/<any>([-_. ]?<any>)+/g, ANY);
}

function isPlaceholder(kind: Slot['kind']): boolean {
  return kind === 'time' || kind === 'looseTime' || kind === 'uuid';
}

/** What keeps `<any>` from matching more than it must: the `.tar.` of `.tar.gz` and `.tar.xz`, or the `_` of `_CET`. */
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
  // No directive prints such a fraction, and nothing would tell it from the seconds of a Unix time.
  if (time.includes('%s')) return ANY;
  const [, whole = '', point = '', utc = ''] = /^(.*)(.)%f(Z?)/.exec(time) ?? [];
  return formatTime(whole) + point + ANY + utc;
}

function formatTime(time: string): string {
  const placeholder = `<${time}>`;
  return DEFAULT_PLACEHOLDERS[placeholder] ?? placeholder.replace('%Y-%m-%d', '%F').replace('%H:%M:%S', '%T');
}

/** A template is UTF-8, so other bytes become `<any>`. */
export function formatText(text: string): string {
  return text.split(RAW_BYTES).map(escapeTemplate).join(ANY);
}
