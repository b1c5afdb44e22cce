// Runs --on-failure and --on-success. They let the alarm reach someone whose machine cannot send mail.
import { firstCause, type ArcteeError } from '../common/errors.js';
import { escapeText } from '../common/text.js';
import { commandsOption } from '../process/command-options.js';
import type { Command } from '../process/command.js';
import { runHook, type HookOptions } from '../process/hook.js';
import type { SeriesStatus } from './describe.js';
import { isAlarm } from './health.js';

export const HOOK_OPTIONS = {
  /** Commands to run if there are problems. Each command gets a description of the problems on its stdin. */
  onFailure: commandsOption('--on-failure', 'Run CMD if there are problems, with their description on its stdin'),
  /** Commands to run if there are no problems. */
  onSuccess: commandsOption('--on-success', 'Run CMD if there are no problems'),
};

export interface Hooks extends Omit<HookOptions, 'input'> {
  onFailure: Command[];
  onSuccess: Command[];
}

export interface Problems {
  series: SeriesStatus[];
  errors: ArcteeError[];
}

/** Runs the hooks that apply, each one even if another has failed. Returns a warning for each failure. */
export async function runStatusHooks(problems: Problems, hooks: Hooks): Promise<string[]> {
  const input = describeProblems(problems);
  const flag = input === '' ? '--on-success' : '--on-failure';
  const commands = input === '' ? hooks.onSuccess : hooks.onFailure;
  const warnings: string[] = [];
  for (const command of commands) {
    try {
      await runHook(command, { ...hooks, input });
    } catch (cause) {
      const error = firstCause(cause, hooks.signal);
      if (error.kind === 'interrupted') throw error;
      warnings.push(`${flag}: ${error.message}`);
    }
  }
  return warnings;
}

/** Returns the problems as plain lines, which read better on a phone than a table. Returns '' if there are none. */
function describeProblems({ series, errors }: Problems): string {
  const lines: string[] = [];
  for (const { state, template, reason } of series) {
    if (isAlarm(state)) lines.push(`${state}: ${template}`, `  ${reason}`);
  }
  for (const { message, hint } of errors) {
    lines.push(`error: ${message}`);
    if (hint !== undefined) lines.push(`  ${hint}`);
  }
  return lines.map((line) => `${escapeText(line)}\n`).join('');
}
