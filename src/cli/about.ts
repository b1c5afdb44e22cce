import { bashCompletion, zshCompletion } from './completion.js';
import { EXPORT } from './export-spec.js';
import { renderHelp } from './help.js';
import { VERBS } from './verbs/specs.js';

/** The build fills this in from package.json. */
declare const ARCTEE_VERSION: string;

export function mainHelp(): string {
  return `${renderHelp(EXPORT)}\nReading exports back, each with its own --help:\n  arctee ${Object.keys(VERBS).join('|')}\n`;
}

export function completionScript(shell: 'bash' | 'zsh'): string {
  return (shell === 'bash' ? bashCompletion : zshCompletion)(EXPORT, VERBS);
}

export function version(): string {
  return `arctee ${ARCTEE_VERSION}\n`;
}
