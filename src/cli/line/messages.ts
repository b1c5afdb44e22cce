import type { ArcteeError } from '../../common/errors.js';
import { say } from '../terminal/output.js';
import { correctedLine } from './corrected-line.js';
import type { CommandLine, Typo } from './spellings.js';

const saidOnce = new Set<string>();

/** What failed and why, the next step, and where there is one, the user's own line corrected. */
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

/** For a warning that each of many files may bring, or that an error may have had as its hint. */
export function sayWarningOnce(message: string): void {
  if (!saidOnce.has(message)) sayWarning(message);
  saidOnce.add(message);
}
