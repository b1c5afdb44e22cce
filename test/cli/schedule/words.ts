import fc from 'fast-check';
import { quote } from 'shlex';
import { SEED } from '../../support/box.js';

const TROUBLE = [
  ...'\'"%$\\ \t#;&|*?~`!(){}<>=-',
  '\\\\',
  '\\%',
  '%%',
  '$$',
  '${HOME}',
  '%h',
  '\x1b',
  '\r',
  'é',
  '日本',
  '😀',
  '\u202e',
  '\ufffe',
  'a',
];

/** Returns seeded random lists of words that are hard to quote. `typed` is the same list, quoted for bash. */
export function sampleWords(count, morePieces = []) {
  const word = fc.array(fc.constantFrom(...TROUBLE, ...morePieces), { maxLength: 5 }).map((pieces) => pieces.join(''));
  const lists = fc.sample(fc.array(word, { minLength: 4, maxLength: 9 }), { ...SEED, numRuns: count });
  return lists.map((words) => ({ words, typed: words.map(quote).join(' ') }));
}
