// A systemd service and its timer.
import { usageError } from '../../common/errors.js';
import { encodeRaw } from '../../common/raw-bytes.js';
import { escapeText, quote } from '../../common/text.js';
import type { Launch } from './launch.js';
import { describeTiming, onCalendar, type Timing } from './when.js';

const PLAIN_WORD = /^[\w/.,:+@=-]+$/;

/** `user` is for a unit of the system's. */
export function serviceText(title: string, { folder, variables, umask, words }: Launch, user?: string): string {
  const [node = '', ...rest] = words;
  checkPaths(node, folder);
  const lines = [
    '[Unit]',
    `Description=${describe(title)}`,
    '',
    '[Service]',
    'Type=oneshot',
    ...(user === undefined ? [] : [`User=${user}`]),
    // This one setting knows no quotes. A final slash shields a space or a backslash at the end.
    `WorkingDirectory=${folder.replaceAll('%', '%%').replace(/[\\ ]$/, '$&/')}`,
    ...Object.entries(variables).map(([name, value]) => `Environment=${quoteWord(`${name}=${value}`)}`),
    ...(umask === undefined ? [] : [`UMask=0${umask}`]),
    `ExecStart=${[node, ...rest.map((word) => word.split('$').join('$$'))].map(quoteWord).join(' ')}`,
  ];
  return `${lines.join('\n')}\n`;
}

export function timerText(title: string, timing: Timing): string {
  const lines = [
    '[Unit]',
    `Description=${describe(title)}, ${describeTiming(timing)}`,
    '',
    '[Timer]',
    `OnCalendar=${onCalendar(timing)}`,
    '# Makes up for a run that was due while the machine was off.',
    'Persistent=true',
    '',
    '[Install]',
    'WantedBy=timers.target',
  ];
  return `${lines.join('\n')}\n`;
}

function checkPaths(node: string, folder: string): void {
  if (escapeText(folder) !== folder) {
    throw usageError(`systemd cannot work in the folder ${quote(folder)}`, 'Change to one with a plainer name.');
  }
  if (escapeText(node) !== node || /["'\\]/.test(node)) {
    throw usageError(
      `systemd cannot start ${quote(node)}`,
      'Move Node to a plainer path, or drop --units for a crontab line.',
    );
  }
}

/** A backslash at its end would join the next line to it. */
function describe(title: string): string {
  return escapeText(title)
    .replaceAll('%', '%%')
    .replace(/\\\s*$/, '');
}

function quoteWord(word: string): string {
  if (PLAIN_WORD.test(word)) return word;
  return `"${[...word].map(escapeCharacter).join('')}"`;
}

function escapeCharacter(character: string): string {
  if (character === '%') return '%%';
  if (character === '"' || character === '\\') return `\\${character}`;
  // systemd refuses a line with a noncharacter, such as U+FFFE.
  if (escapeText(character) === character && !/\p{Noncharacter_Code_Point}/u.test(character)) return character;
  return [...encodeRaw(character)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
}
