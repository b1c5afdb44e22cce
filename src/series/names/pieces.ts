// Cuts a shape into fixed text and slots: the parts in which the names of one job may differ.
import { formatEnding } from '../../formats/names.js';
import { isNameOf } from './calendar.js';
import { MARK, MARK_KINDS } from './infer.js';

export type SlotKind = keyof typeof MARK_KINDS | 'version' | 'number' | 'zone' | 'calendar' | 'ending';

export interface Slot {
  kind: SlotKind;
  text: string;
}

export interface Pieces {
  /** The text before each slot. The last slot is the ending, which may be empty. */
  texts: string[];
  slots: Slot[];
}

const TOKEN = new RegExp(
  [
    String.raw`(?<address>(?<![\d.v])(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)\.){3}\d{1,3}(?![\d]|\.\d))`,
    String.raw`(?<id>(?<![A-Za-z\d])(?=[a-fA-F]*\d)[\da-fA-F]{6,}(?:-[\da-fA-F]{4,})*(?![A-Za-z\d]))`,
    String.raw`(?<version>(?:\d+(?:\.\d+)+|(?<=(?<![A-Za-z])v)\d+)(?:[-.~]?(?:rc|beta|alpha|dev|b)\.?\d+)?)`,
    String.raw`(?<zone>^[-_. ]?(?:[A-Z]{2,3}T|UTC|MSK|\+\d\d(?::?\d\d)?)(?![A-Za-z\d]))`,
    String.raw`(?<number>\d+)`,
    String.raw`(?<word>\p{L}+)`,
  ].join('|'),
  'gu',
);

const KINDS_BY_LETTER = new Map(
  Object.entries(MARK_KINDS).map(([kind, letter]) => [letter as string, kind as SlotKind]),
);

/**
 * Cuts a shape into its pieces. `walls` are the wall-clock times of some files of that shape. A word such as `May`
 * becomes a slot only if it is the month or the weekday of all those times.
 */
export function cutShape(shape: string, walls: number[]): Pieces {
  // After the split, the contents of the markers are at the odd indexes.
  const parts = shape.split(MARK);
  const last = parts.pop() ?? '';
  const ending = formatEnding(last);
  parts.push(last.slice(0, last.length - ending.length));

  const pieces: Pieces = { texts: [], slots: [] };
  let text = '';
  const addSlot = (slot: Slot): void => {
    pieces.texts.push(text);
    pieces.slots.push(slot);
    text = '';
  };
  for (const [index, part] of parts.entries()) {
    if (index % 2 === 1) {
      addSlot({ kind: KINDS_BY_LETTER.get(part.charAt(0)) as SlotKind, text: part.slice(1) });
      continue;
    }
    let done = 0;
    for (const match of part.matchAll(TOKEN)) {
      const kind = kindOf(match, walls);
      if (kind === undefined) continue;
      text += part.slice(done, match.index);
      addSlot({ kind, text: match[0] });
      done = match.index + match[0].length;
    }
    text += part.slice(done);
  }
  addSlot({ kind: 'ending', text: ending });
  return pieces;
}

/** Returns the key of the shape's family. Shapes that differ only in their slots have the same key. */
export function familyOf({ texts, slots }: Pieces): string {
  return texts.map((text, index) => (slots[index]?.kind === 'calendar' ? `${text}\0@` : `${text}\0`)).join('');
}

function kindOf({ 0: text, groups = {} }: RegExpExecArray, walls: number[]): SlotKind | undefined {
  if (groups.version !== undefined) return 'version';
  if (groups.zone !== undefined) return 'zone';
  if (groups.word === undefined) return 'number';
  return walls.every((wall) => isNameOf(text, wall)) ? 'calendar' : undefined;
}
