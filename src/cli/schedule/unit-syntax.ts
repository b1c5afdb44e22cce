// How systemd reads the values in a unit. Its rules differ from one setting to the next.
import { dirname } from 'node:path';
import { encodeRaw } from '../../common/raw-bytes.js';
import { escapeText } from '../../common/text.js';

const PLAIN_WORD = /^[\w/.,:+@=-]+$/;
/** systemd refuses a unit that has one of these, such as U+FFFE. */
const NONCHARACTERS = /\p{Noncharacter_Code_Point}/gu;

/** Whether the text can stand in a setting that knows no escapes. */
export function needsNoEscapes(text: string): boolean {
  return escapeText(text) === text && !hasNoncharacter(text);
}

export function hasNoncharacter(text: string): boolean {
  return text.search(NONCHARACTERS) !== -1;
}

/** For Description=. A backslash at its end would join the next line to it. */
export function spellDescription(title: string): string {
  return escapeText(title)
    .replace(NONCHARACTERS, '?')
    .replaceAll('%', '%%')
    .replace(/\\[\\\s]*$/, '');
}

/** For WorkingDirectory=, which knows no quotes. A final slash shields a space or a backslash at the end. */
export function spellFolder(folder: string): string {
  return folder.replaceAll('%', '%%').replace(/[\\ ]$/, '$&/');
}

/** For RequiresMountsFor=, which knows quotes but no `\x`. For a name that needs one, the folder above has to do. */
export function spellMountPath(path: string): string {
  return needsNoEscapes(path) ? spellWord(path) : spellMountPath(dirname(path));
}

/** For ExecStart= and Environment=. */
export function spellWord(word: string): string {
  if (PLAIN_WORD.test(word)) return word;
  return `"${[...word].map(escapeCharacter).join('')}"`;
}

function escapeCharacter(character: string): string {
  if (character === '%') return '%%';
  if (character === '"' || character === '\\') return `\\${character}`;
  if (needsNoEscapes(character)) return character;
  return [...encodeRaw(character)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
}
