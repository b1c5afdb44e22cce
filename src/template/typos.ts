// Finds what looks like a placeholder in a path but is none. Such a name never changes, so each run replaces the last.
import { quote as shellQuote } from 'shlex';
import { closestWord, quote } from '../common/text.js';
import { PLACEHOLDER_NAMES } from './placeholders.js';

interface Typo {
  pattern: RegExp;
  /** Why the text does not do what was meant. */
  reason: string;
  /** What was meant. The same text if this is no slip after all, and undefined if there is no telling. */
  correct: (text: string) => string | undefined;
}

const PLACEHOLDER = String.raw`<<[a-z0-9]+(?::[^<>]*)?>>|<[a-z0-9]+(?::[^<>]*)?>|\{\{|\{[^{}]*\}`;
const DIRECTIVE = '%-?[YyGmdeHIMSFTRjsaAbBVWUuw]';
/** `%d0%bf` is a letter in a URL, and `100%done` is no time either. */
const TIME_FORMAT = new RegExp(String.raw`${DIRECTIVE}(?:[-_.:/TW]{0,2}${DIRECTIVE})*(?![a-z0-9]|[A-F]\b)`, 'g');
const VARIABLES: Record<string, string> = { $USER: '<user>', $LOGNAME: '<user>', $HOSTNAME: '<hostname>' };

/** In this order, since an earlier one may contain what a later one looks for. */
const TYPOS: Typo[] = [
  {
    pattern: /\$\([^()]*\)|`[^`]*`/g,
    reason: 'arctee does not expand shell syntax in PATH',
    correct: correctSubstitution,
  },
  { pattern: /^\$HOME(?=\/)/g, reason: 'arctee does not expand shell syntax in PATH', correct: () => '~' },
  {
    pattern: /\$[A-Za-z_]\w+/g,
    reason: 'arctee does not expand shell syntax in PATH',
    correct: (text) => VARIABLES[text],
  },
  { pattern: /<[^<>]*>/g, reason: 'it is not spelled as a placeholder', correct: correctBrackets },
  { pattern: TIME_FORMAT, reason: 'a time format works only in a placeholder', correct: (text) => `<utcnow:${text}>` },
];

/** `%%` is how a systemd unit spells `%`, and `\%` how a crontab does. Anywhere else they stay as they are. */
const ESCAPED_FORMAT = /(?<!<)[<{](?:utc)?now:(?:[^%<>{}]*(?:%%|\\%)[-:]?[a-zA-Z])+[^%<>{}]*[>}]/g;
const REMOTE = /^(?:[a-z][a-z0-9+]+:\/\/|[\w.-]+@[\w.-]+:)/i;

/** The warnings about a path. */
export function describeTypos(path: string): string[] {
  const remote = REMOTE.exec(path)?.[0];
  const warnings = remote === undefined ? [] : [describeRemote(remote, path)];
  const pasted = findPasted(path);
  const problems = pasted ? [pasted.problem] : [];
  let corrected = (pasted?.meant ?? path).replace(ESCAPED_FORMAT, (text) => {
    problems.push(`${quote(text)} has an escaped %, which is needed only in a crontab (\\%) or a systemd unit (%%)`);
    return text.replace(/[%\\]%/g, '%');
  });
  for (const { pattern, reason, correct } of TYPOS) {
    corrected = replaceOutsidePlaceholders(corrected, pattern, (text) => {
      const meant = correct(text);
      if (meant !== text) problems.push(`${quote(text)} stays in the name as it is, since ${reason}`);
      return meant ?? text;
    });
  }
  if (problems.length === 0) return warnings;
  const remedy =
    corrected === path ? 'Let your shell expand it, in double quotes' : `Try: arctee ${shellQuote(corrected)} ...`;
  return [...warnings, `${problems.join('; ')}. ${remedy}`];
}

/** What copying a path from a web page leaves around it. */
export function findPasted(path: string): { problem: string; meant: string } | undefined {
  const [, quoted] = /^[‘’‚“”„](.+?)[‘’“”]?\s*$/s.exec(path) ?? [];
  if (quoted !== undefined) {
    return {
      problem: "the path's curly quotes stay in the name, since a shell knows only straight ones",
      meant: quoted,
    };
  }
  // A carriage return has a message of its own.
  const trimmed = path.replace(/^\s+|[^\S\r]+$/g, '');
  if (trimmed === path || trimmed === '') return undefined;
  return { problem: `the space at the path's ${/^\s/.test(path) ? 'start' : 'end'} stays in the name`, meant: trimmed };
}

function replaceOutsidePlaceholders(path: string, pattern: RegExp, replace: (text: string) => string): string {
  // Splitting at a group puts the placeholders at the odd places.
  const pieces = path.split(new RegExp(`(${PLACEHOLDER})`, 'i'));
  return pieces.map((piece, index) => (index % 2 === 1 ? piece : piece.replace(pattern, replace))).join('');
}

/** `$(date +%F)`, `$(hostname)` and the like. */
function correctSubstitution(text: string): string | undefined {
  const command = text.replace(/^\$\(|^`|[)`]$/g, '').trim();
  if (/^(hostname|uname -n)\b/.test(command)) return '<hostname>';
  if (/^(whoami|id -un)$/.test(command)) return '<user>';
  if (!/^(\S*\/)?date\b/.test(command)) return undefined;
  const format = /\+(.*%.*)/.exec(command.replace(/['"\\]/g, ''))?.[1];
  if (format === undefined) return '<utcnow>';
  return / (-u|--utc)\b/.test(command) ? `<utcnow:${format}>` : `<now:${format}>`;
}

/** `<utc_now>`, `<utcnow %F>`, `<%F>` and the like. */
function correctBrackets(text: string): string {
  const [, typedName = '', format] = /^<([^%:]*):?([^]*%[^]*)?>$/.exec(text) ?? [];
  const letters = typedName.replace(/[^a-z0-9]/gi, '');
  const isTime = letters === '' ? format !== undefined : /^(utc)?(date|time)+(stamp)?$/i.test(letters);
  const name = isTime ? 'utcnow' : closestWord(letters, PLACEHOLDER_NAMES);
  if (name === undefined || (letters.length < 3 && !isTime)) return text;
  return format === undefined ? `<${name}>` : `<${name}:${format.trim()}>`;
}

/** Only the start is shown, since a URL may hold a password. */
function describeRemote(start: string, path: string): string {
  const name = path.slice(Math.max(start.length, path.lastIndexOf('/') + 1));
  const local = shellQuote(`/exports/${name}`);
  return `arctee writes only to this machine, so ${quote(start)} begins a local path. Try: arctee ${local} ..., and copy the file afterwards`;
}
