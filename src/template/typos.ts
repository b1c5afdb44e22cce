// Finds text in a path that looks like a placeholder but is not one. Such a name never changes, so each run replaces
// the last export.
import { quote as shellQuote } from 'shlex';
import { closestWord, quote } from '../common/text.js';
import { PLACEHOLDER_NAMES } from './placeholders.js';

interface Typo {
  pattern: RegExp;
  /** Why the text does not do what was meant. */
  reason: string;
  /** Returns what was meant: the same text if it is not a typo after all, or undefined if the intent is unknown. */
  correct: (text: string) => string | undefined;
}

const PLACEHOLDER = String.raw`<<[a-z0-9]+(?::[^<>]*)?>>|<[a-z0-9]+(?::[^<>]*)?>|\{\{|\{[^{}]*\}`;
const DIRECTIVE = '%-?[YyGmdeHIMSFTRjsaAbBVWUuw]';
/**
 * A time format such as `%Y-%m-%d`. It matches neither `100%done` nor `%d0%bf`, which is an encoded letter in a URL.
 */
const TIME_FORMAT = new RegExp(String.raw`${DIRECTIVE}(?:[-_.:/TW]{0,2}${DIRECTIVE})*(?![a-z0-9]|[A-F]\b)`, 'g');
const VARIABLES: Record<string, string> = { $USER: '<user>', $LOGNAME: '<user>', $HOSTNAME: '<hostname>' };

/** The order matters, because the text of an earlier typo may contain what a later pattern looks for. */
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

/** A systemd unit needs `%%` for `%`, and a crontab needs `\%`. Anywhere else, these escapes reach arctee unchanged. */
const ESCAPED_FORMAT = /(?<!<)[<{](?:utc)?now:(?:[^%<>{}]*(?:%%|\\%)[-:]?[a-zA-Z])+[^%<>{}]*[>}]/g;
const REMOTE = /^(?:[a-z][a-z0-9+]+:\/\/|[\w.-]+@[\w.-]+:)/i;

/** Returns the warnings about a path. */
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

/** Finds the curly quotes or spaces that copying from a web page leaves around a path. */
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
  // Splitting on a capture group puts the placeholders at the odd indexes.
  const pieces = path.split(new RegExp(`(${PLACEHOLDER})`, 'i'));
  return pieces.map((piece, index) => (index % 2 === 1 ? piece : piece.replace(pattern, replace))).join('');
}

/** Returns the placeholder for `$(date +%F)`, `$(hostname)` and the like, or undefined for any other command. */
function correctSubstitution(text: string): string | undefined {
  const command = text.replace(/^\$\(|^`|[)`]$/g, '').trim();
  if (/^(hostname|uname -n)\b/.test(command)) return '<hostname>';
  if (/^(whoami|id -un)$/.test(command)) return '<user>';
  if (!/^(\S*\/)?date\b/.test(command)) return undefined;
  const format = /\+(.*%.*)/.exec(command.replace(/['"\\]/g, ''))?.[1];
  if (format === undefined) return '<utcnow>';
  return / (-u|--utc)\b/.test(command) ? `<utcnow:${format}>` : `<now:${format}>`;
}

/** Returns the placeholder that was meant by `<utc_now>`, `<utcnow %F>`, `<%F>` and the like. */
function correctBrackets(text: string): string {
  const [, typedName = '', format] = /^<([^%:]*):?([^]*%[^]*)?>$/.exec(text) ?? [];
  const letters = typedName.replace(/[^a-z0-9]/gi, '');
  const isTime = letters === '' ? format !== undefined : /^(utc)?(date|time)+(stamp)?$/i.test(letters);
  const name = isTime ? 'utcnow' : closestWord(letters, PLACEHOLDER_NAMES);
  if (name === undefined || (letters.length < 3 && !isTime)) return text;
  return format === undefined ? `<${name}>` : `<${name}:${format.trim()}>`;
}

/** Returns the warning about a remote path. It quotes only the start, because a URL may contain a password. */
function describeRemote(start: string, path: string): string {
  const name = path.slice(Math.max(start.length, path.lastIndexOf('/') + 1));
  const local = shellQuote(`/exports/${name}`);
  return `arctee writes only to this machine, so ${quote(start)} begins a local path. Try: arctee ${local} ..., and copy the file afterwards`;
}
