import { TextDecoder } from 'node:util';
import { distance } from 'fastest-levenshtein';

// Controls, line separators, direction overrides and the stand-ins for bytes that are not UTF-8.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu;
const SECRET_KEY = /AGE-(?:SECRET-KEY|PLUGIN)-[\w-]{8,}|-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----[^]*/gi;
const LONGEST_QUOTE = 600;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Makes text safe for a terminal. The characters in `keep` stay as they are. */
export function escapeText(text: string, keep = ''): string {
  return text.replace(UNPRINTABLE, (character) => (keep.includes(character) ? character : escapeOne(character)));
}

/** Quotes text for a message. It escapes the text, hides secret keys, and cuts the middle out of a very long text. */
export function quote(text: string): string {
  const half = LONGEST_QUOTE / 2;
  const safe = hideSecretKeys(text);
  const shown = safe.length > LONGEST_QUOTE ? `${safe.slice(0, half)}...${safe.slice(-half)}` : safe;
  return `'${escapeText(shown)}'`;
}

/**
 * Replaces secret keys with a note. A user can easily give a secret key in place of a public key or a file name, and no
 * message may repeat it.
 */
export function hideSecretKeys(text: string): string {
  return text.replace(SECRET_KEY, '(a secret key)');
}

export function hasSecretKey(text: string): boolean {
  return text.search(SECRET_KEY) !== -1;
}

/** Decodes a small file that a person may have edited, and converts its line endings to `\n`. */
export function decodeText(bytes: Buffer): string {
  return decoderFor(bytes).decode(bytes).replace(/\r\n?/g, '\n');
}

/** Chooses a decoder by a file's first byte. PowerShell's `>` writes UTF-16, and Notepad adds a byte order mark. */
export function decoderFor(start: Buffer): TextDecoder {
  const encoding = start[0] === 0xff ? 'utf-16le' : start[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding);
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** Splits text into lines. It breaks at spaces only, so that a path can still be copied. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && longer.length <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** Returns the candidate that `word` is most likely a typo of, or undefined if none is close. */
export function closestWord(word: string, candidates: readonly string[]): string | undefined {
  const lower = word.toLowerCase();
  const [best] = candidates.toSorted((a, b) => distance(lower, a) - distance(lower, b));
  if (best !== undefined && distance(lower, best) <= Math.min(2, lower.length / 2)) return best;
  return lower.length > 2 ? candidates.find((candidate) => candidate.startsWith(lower)) : undefined;
}

function escapeOne(character: string): string {
  const code = character.charCodeAt(0);
  const isByte = code < 0x100 || (code >= 0xdc80 && code <= 0xdcff);
  const hex = isByte ? `\\x${(code & 0xff).toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  return SHORT_ESCAPES[character] ?? hex;
}
