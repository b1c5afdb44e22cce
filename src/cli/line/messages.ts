import type { ArcteeError } from '../../common/errors.js';
import { correctedLine } from './corrected-line.js';
import type { CommandLine } from './spellings.js';
import { say } from '../terminal/output.js';

/** What failed and why, the next step, and where there is one, the user's own line corrected. */
export function sayError(error: ArcteeError, line?: CommandLine, suffix = ''): void {
  say(error.message + suffix, 'red');
  if (error.hint) say(`  ${error.hint}`);
  const corrected = line && error.fix && correctedLine(line, error.fix);
  if (corrected) say(`  Try: ${corrected}`);
}

export function sayWarning(message: string): void {
  say(`warning: ${message}`, 'yellow');
}

const saidOnce = new Set<string>();

/** For a warning that each of many files may bring. */
export function sayWarningOnce(message: string): void {
  if (!saidOnce.has(message)) sayWarning(message);
  saidOnce.add(message);
}
