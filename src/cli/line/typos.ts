// Finds mistakes that come from how a command line was typed, pasted or saved. The errors that they cause would
// otherwise be misleading.
import { quote } from '../../common/text.js';
import type { Flag } from '../../options/declare.js';
import { findOption, splitOption, typedName } from './find-option.js';
import type { CommandLine, Typo } from './command-line.js';

/** Hyphens, dashes and the minus sign, which web pages and word processors put in place of - and --. */
const TYPOGRAPHIC_DASH = /^-?[\u2010-\u2015\u2212]+-?/;

/** Returns the first such mistake, if there is one. `argv` has the arguments before any rewriting. */
export function findTypo(argv: string[], line: CommandLine): Typo | undefined {
  const end = argv.indexOf('--');
  // Without a --, the search includes the command's first word, which may really be a mistyped option or value.
  const own = argv.slice(0, end === -1 ? argv.length - Math.max(0, line.command.length - 1) : end);
  return (
    findCarriageReturn(argv) ??
    findTypographicDash(own, line.options) ??
    findSplitValue(own, line, end !== -1) ??
    findCutPercent(argv, line) ??
    findRestore(argv) ??
    findStrayWord(argv, line)
  );
}

function findCarriageReturn(argv: string[]): Typo | undefined {
  if (!argv.some((word) => word.endsWith('\r'))) return undefined;
  const cause = 'a word ends in a carriage return, so the crontab or script has Windows line endings';
  return { advice: `${cause}. Save it with Unix line endings, or pass it through tr -d '\\r'`, isWarning: true };
}

function findTypographicDash(words: string[], options: Flag[]): Typo | undefined {
  for (const [index, word] of words.entries()) {
    const isValue = findOption(words[index - 1] ?? '', options)?.value !== undefined;
    if (isValue || !TYPOGRAPHIC_DASH.test(word)) continue;
    const typed = typedName(word);
    const name = typed.replace(TYPOGRAPHIC_DASH, '');
    const meant = /^[a-z]\d*$/.test(name) ? `-${name}` : `--${name}`;
    if (meant !== '--' && !findOption(splitOption(meant).name, options)) continue;
    return {
      advice: `${quote(typed)} has a typographic dash, probably copied from a web page. Type it again, as ${meant}`,
      isWarning: true,
    };
  }
  return undefined;
}

/** Finds a value that was typed as two words, as in `--timeout 10 min`. */
function findSplitValue(words: string[], { options, command }: CommandLine, hasDashes: boolean): Typo | undefined {
  for (const [index, name] of words.entries()) {
    const [number = '', unit = ''] = words.slice(index + 1);
    const kind = findOption(name, options)?.value;
    const takesAnyText = kind?.parse('?') !== undefined;
    if (
      takesAnyText ||
      !/^[\d.]+$/.test(number) ||
      !/^[a-z%]+$/i.test(unit) ||
      kind?.parse(number + unit) === undefined
    )
      continue;
    const advice = `${quote(unit)} is a stray word, since an option's value is one word. Write ${name} ${number}${unit}`;
    // No warning for a line such as `arctee out --timeout 10 w`, where `w` really is the command.
    return { advice, isWarning: hasDashes || command.length === 0 };
  }
  return undefined;
}

function findCutPercent(argv: string[], { command }: CommandLine): Typo | undefined {
  if (command.length > 0 || !/^(.* )?--max-shrink[ =][\d.]+$/.test(argv.slice(-2).join(' '))) return undefined;
  return {
    advice: 'in a crontab, cron ends the line at %. Leave the % out of --max-shrink, or write it as \\%',
    isWarning: false,
  };
}

function findRestore(argv: string[]): Typo | undefined {
  if (argv[0] !== 'restore' || argv.includes('--')) return undefined;
  const advice =
    'there is no verb restore. arctee cat TEMPLATE prints the newest export, and arctee extract TEMPLATE unpacks it';
  return { advice, isWarning: false };
}

/** Finds a single extra word before the --. That word starts the command, since the Python arctee needs no --. */
function findStrayWord(argv: string[], { command }: CommandLine): Typo | undefined {
  const isAloneBeforeDashes = command[1] === '--' && argv.indexOf('--') === argv.length - command.length + 1;
  if (!isAloneBeforeDashes) return undefined;
  const advice =
    'that word comes before the --, and so was taken for the command. Remove it, or put quotes around the value that it belongs to';
  return { advice, isWarning: false, isOnlyAboutCommand: true };
}
