// Escapes values for systemd's unit files. The rules differ from one setting to the next.
import { dirname } from 'node:path';
import { encodeRaw } from '../../common/raw-bytes.js';
import { escapeText } from '../../common/text.js';

const PLAIN_WORD = /^[\w/.,:+@=-]+$/;
/** systemd refuses a unit that contains a Unicode noncharacter, such as U+FFFE. */
const NONCHARACTERS = /\p{Noncharacter_Code_Point}/gu;

/** Whether the text can be used unchanged in a setting that does not support escapes. */
export function needsNoEscapes(text: string): boolean {
  return escapeText(text) === text && !hasNoncharacter(text);
}

export function hasNoncharacter(text: string): boolean {
  return text.search(NONCHARACTERS) !== -1;
}

/** Escapes text for Description=. Trailing backslashes are removed, since they would join the next line to this one. */
export function escapeDescription(title: string): string {
  return escapeText(title)
    .replace(NONCHARACTERS, '?')
    .replaceAll('%', '%%')
    .replace(/\\[\\\s]*$/, '');
}

/** Escapes a path for WorkingDirectory=, which has no quoting. An added slash protects a final space or backslash. */
export function escapeFolder(folder: string): string {
  return folder.replaceAll('%', '%%').replace(/[\\ ]$/, '$&/');
}

/**
 * Escapes a path for RequiresMountsFor=, which supports quotes but not `\x` escapes. If a name needs such an escape,
 * its parent folder is used instead.
 */
export function escapeMountPath(path: string): string {
  return needsNoEscapes(path) ? escapeWord(path) : escapeMountPath(dirname(path));
}

/** Quotes and escapes a word for ExecStart= or Environment=. */
export function escapeWord(word: string): string {
  if (PLAIN_WORD.test(word)) return word;
  return `"${[...word].map(escapeCharacter).join('')}"`;
}

function escapeCharacter(character: string): string {
  if (character === '%') return '%%';
  if (character === '"' || character === '\\') return `\\${character}`;
  if (needsNoEscapes(character)) return character;
  return [...encodeRaw(character)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
}
