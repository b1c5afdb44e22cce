import { quote as shellQuote } from 'shlex';
import type { ArcteeError, Fix } from '../common/errors.js';
import { say } from './terminal.js';

/** The words of a command line that may be shown again: ours, and the name of the program. */
export interface Echo {
  words: string[];
  command?: string[];
}

/** What failed and why, the next step, and where there is one, the user's own command corrected. */
export function sayError(error: ArcteeError, echo?: Echo, suffix = ''): void {
  say(error.message + suffix, 'red');
  if (error.hint) say(`  ${error.hint}`);
  const corrected = echo && error.fix && correct(echo, error.fix);
  if (corrected) say(`  Try: ${corrected}`);
}

export function sayWarning(message: string): void {
  say(`warning: ${message}`, 'yellow');
}

function correct({ words, command = [] }: Echo, fix: Fix): string | undefined {
  let fixed = [...words];
  if ('add' in fix) fixed.push(...fix.add);
  else {
    const exact = words.lastIndexOf(fix.replace);
    const at = exact === -1 ? words.findIndex((word) => word.includes(fix.replace)) : exact;
    if (at === -1) return undefined;
    fixed = fixed.with(at, (words[at] as string).split(fix.replace).join(fix.with));
  }
  const program = command.find((word) => !word.includes('='))?.split(/\s/)[0];
  const tail = program === undefined ? [] : ['--', program, ...(command.join(' ') === program ? [] : ['...'])];
  return ['arctee', ...fixed, ...tail].map(shellQuote).join(' ');
}
