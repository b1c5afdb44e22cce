// What the command shows of a bug: its message, and with ARCTEE_DEBUG=1 its stack. The launcher turns on source maps.
import { observeBugs } from '../../common/bugs.js';
import { escapeText } from '../../common/text.js';
import { writeErr } from './output.js';

/** Shorter pieces, such as `-c`, are no secrets, and would blank out half of any message. */
const SHORTEST_SECRET = 4;
/** Node cuts a long value short in its messages, so the start of a word counts as the word. */
const START_OF_SECRET = 12;
const LONGEST_MESSAGE = 300;

/** `words` are those of the command line. Any of them may be part of a command, and so may be secret. */
export function showBugs(words: string[]): void {
  observeBugs((error) => {
    const message = hideWords(error.message.slice(0, LONGEST_MESSAGE), words);
    if (isDebugging())
      writeErr(`${[`${error.name}: ${message}`, ...framesOf(error)].map((line) => escapeText(line)).join('\n')}\n`);
    return message;
  });
}

function isDebugging(): boolean {
  return !['', '0'].includes(process.env.ARCTEE_DEBUG ?? '');
}

/** Replaces each run of the text that holds a piece of those words. */
function hideWords(text: string, words: string[]): string {
  const pieces = words.flatMap((word) => word.split(/[^\p{L}\p{N}]+/u));
  const secrets = pieces
    .filter(({ length }) => length >= SHORTEST_SECRET)
    .map((piece) => piece.slice(0, START_OF_SECRET));
  const isSecret = (run: string): boolean =>
    words.includes(run.replace(/^['"]|['",.:]+$/g, '')) || secrets.some((secret) => run.includes(secret));
  return text.replace(/\S+/g, (run) => (isSecret(run) ? '...' : run));
}

/** The stack begins with the message, which may itself have several lines. */
function framesOf({ stack = '', message }: Error): string[] {
  const afterMessage = stack.slice(Math.max(0, stack.indexOf(message)) + message.length);
  return afterMessage.split('\n').filter((line) => /^\s+at /.test(line));
}
