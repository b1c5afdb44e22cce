import type { ArcteeError } from '../../common/errors.js';
import { say } from '../terminal/output.js';
import { correctedLine } from './corrected-line.js';
import type { CommandLine, Typo } from './command-line.js';

const saidOnce = new Set<string>();

/** Prints the error's message, its hint and, if the error has a fix, the user's command line with that fix applied. */
export function sayError(error: ArcteeError, line?: CommandLine, suffix = ''): void {
  say(error.message + suffix, 'red');
  if (line?.typo && explains(line.typo, error)) {
    saidOnce.add(line.typo.advice);
    return say(`  ${line.typo.advice.replace(/^./, (first) => first.toUpperCase())}.`);
  }
  if (error.hint) say(`  ${error.hint}`);
  const corrected = line && error.fix && correctedLine(line, error.fix);
  if (corrected) say(`  Try: ${corrected}`);
}

function explains({ isOnlyAboutCommand }: Typo, { kind }: ArcteeError): boolean {
  return kind === 'not-found' || kind === 'not-executable' || (kind === 'usage' && !isOnlyAboutCommand);
}

export function sayWarning(message: string): void {
  say(`warning: ${message}`, 'yellow');
}

/** Prints a warning unless it has been printed already, either for another file or as the hint of an error. */
export function sayWarningOnce(message: string): void {
  if (!saidOnce.has(message)) sayWarning(message);
  saidOnce.add(message);
}
