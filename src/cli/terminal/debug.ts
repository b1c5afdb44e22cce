// Decides what is shown of a bug: its message, and with ARCTEE_DEBUG=1 also its stack. bin/arctee.js turns on source
// maps for the stack.
import { observeBugs } from '../../common/bugs.js';
import { escapeText } from '../../common/text.js';
import { writeErr } from './output.js';

/** Shorter pieces, such as `-c`, are not secrets, and hiding them would blank out half of any message. */
const MIN_SECRET_LENGTH = 4;
/** Node truncates long values in its messages, so only this many characters of a piece need to match. */
const START_OF_SECRET = 12;
const MAX_MESSAGE_LENGTH = 300;

/**
 * Shows the messages of bugs, with the command line's `words` hidden. Any word may be part of a command, and so secret.
 */
export function showBugs(words: string[]): void {
  observeBugs((error) => {
    const message = hideWords(error.message.slice(0, MAX_MESSAGE_LENGTH), words);
    if (isDebugging())
      writeErr(`${[`${error.name}: ${message}`, ...framesOf(error)].map((line) => escapeText(line)).join('\n')}\n`);
    return message;
  });
}

function isDebugging(): boolean {
  return !['', '0'].includes(process.env.ARCTEE_DEBUG ?? '');
}

/** Replaces a word of `text` with `...` if it is one of `words`, or contains a piece of one. */
function hideWords(text: string, words: string[]): string {
  const pieces = words.flatMap((word) => word.split(/[^\p{L}\p{N}]+/u));
  const secrets = pieces
    .filter(({ length }) => length >= MIN_SECRET_LENGTH)
    .map((piece) => piece.slice(0, START_OF_SECRET));
  const isSecret = (run: string): boolean =>
    words.includes(run.replace(/^['"]|['",.:]+$/g, '')) || secrets.some((secret) => run.includes(secret));
  return text.replace(/\S+/g, (run) => (isSecret(run) ? '...' : run));
}

/** Returns the stack's frames. The stack begins with the message, which may have several lines and must be skipped. */
function framesOf({ stack = '', message }: Error): string[] {
  const afterMessage = stack.slice(Math.max(0, stack.indexOf(message)) + message.length);
  return afterMessage.split('\n').filter((line) => /^\s+at /.test(line));
}
