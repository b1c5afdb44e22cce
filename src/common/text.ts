import { distance } from 'fastest-levenshtein';

// Controls, line separators, direction overrides and the stand-ins for bytes that are not UTF-8.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu;
const LONGEST_QUOTE = 600;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Makes text safe for a terminal. The characters in `keep` stay as they are. */
export function escapeText(text: string, keep = ''): string {
  return text.replace(UNPRINTABLE, (character) => (keep.includes(character) ? character : escapeOne(character)));
}

/** For messages. A text of absurd length loses its middle. */
export function quote(text: string): string {
  const half = LONGEST_QUOTE / 2;
  const shown = text.length > LONGEST_QUOTE ? `${text.slice(0, half)}...${text.slice(-half)}` : text;
  return `'${escapeText(shown)}'`;
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** The candidate that `word` is most likely a typo of. */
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
