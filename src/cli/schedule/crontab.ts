// Builds a crontab line that has the same meaning for Debian's cron, cronie and BusyBox's crond.
import { usageError } from '../../common/errors.js';
import { encodeRaw } from '../../common/raw-bytes.js';
import { escapeText } from '../../common/text.js';
import type { Launch } from './launch.js';
import { OR_USE_SYSTEMD } from './options.js';
import { cronFields, type Timing } from './when.js';

/** Debian's crontab refuses a longer command. */
const MAX_COMMAND_BYTES = 998;
const PLAIN_WORD = /^[\w/.,:+@=-]+$/;
const USE_A_SCRIPT = `Put the command in a script and schedule that${OR_USE_SYSTEMD}.`;

export function fitsCrontab(launch: Launch): boolean {
  return Buffer.byteLength(commandOf(launch)) <= MAX_COMMAND_BYTES;
}

export function crontabLine(timing: Timing, launch: Launch): string {
  const { folder, variables, words } = launch;
  if ([folder, ...Object.values(variables), ...words].some((word) => word.includes('\n'))) {
    throw usageError('a crontab cannot hold a newline, and this line has one', USE_A_SCRIPT);
  }
  const command = commandOf(launch);
  if (!fitsCrontab(launch)) {
    const length = Buffer.byteLength(command);
    throw usageError(
      `the line would be too long: it has ${length} bytes, and cron takes ${MAX_COMMAND_BYTES}`,
      USE_A_SCRIPT,
    );
  }
  return `${cronFields(timing)} ${command}`;
}

function commandOf({ folder, isFolderOptional, variables, umask, words, dropsStdout }: Launch): string {
  const assignments = Object.entries(variables).map(([name, value]) => `${name}=${quoteWord(value)}`);
  const enter = `cd ${quoteWord(folder)}${isFolderOptional ? ';' : ' &&'}`;
  const parts = [enter];
  if (umask) parts.push(`umask ${umask} &&`);
  parts.push(...assignments, ...words.map(quoteWord));
  if (dropsStdout) parts.push('>/dev/null');
  return parts.join(' ');
}

function quoteWord(word: string): string {
  if (PLAIN_WORD.test(word)) return word;
  let quoted = '';
  let isOpen = false;
  for (const character of word) {
    const outside = outsideQuotes(character);
    if (isOpen !== (outside === undefined)) quoted += "'";
    quoted += outside ?? character;
    isOpen = outside === undefined;
    // Debian's cron turns two backslashes into one, even inside quotes. It keeps a backslash that is followed by a
    // quote, so the quotes are closed after each backslash.
    if (character === '\\') [quoted, isOpen] = [`${quoted}'`, false];
  }
  return isOpen ? `${quoted}'` : quoted || "''";
}

/** Returns the escaped text for a character that cannot appear inside single quotes, or undefined for any other. */
function outsideQuotes(character: string): string | undefined {
  // cron removes the backslash from \%. BusyBox's crond does not, but outside quotes the shell then removes it.
  if (character === '%' || character === "'") return `\\${character}`;
  // BusyBox treats a # anywhere as the start of a comment. Control characters cannot be copied from a terminal.
  if (character !== '#' && escapeText(character) === character) return undefined;
  const octal = [...encodeRaw(character)].map((byte) => `\\${byte.toString(8)}`);
  return `"$(printf '${octal.join('')}')"`;
}
