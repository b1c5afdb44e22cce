// Runs one hook: a command that gets the result of a run on its stdin, and whose own failure is only a warning.
import type { Command } from './command.js';
import { holdStderr } from './held-stderr.js';
import { runHelper, type HelperOptions } from './helper.js';

export interface HookOptions extends Pick<HelperOptions, 'timeout' | 'signal'> {
  /** The text for the hook's stdin. */
  input: string;
  /** Whether to hold back the hook's output. */
  quiet: boolean;
  /** Called with the output that was held back, if the hook fails. */
  onHeldOutput?: (output: Uint8Array) => void;
}

/** Runs the hook, and throws if it fails. The hook's stdout goes to stderr. */
export async function runHook(command: Command, options: HookOptions): Promise<void> {
  const { input, quiet, timeout, signal, onHeldOutput } = options;
  const held = quiet ? await holdStderr() : undefined;
  try {
    await runHelper(command, { input, stdout: 'stderr', stderr: held?.fd ?? 'inherit', timeout, signal });
    await held?.finish();
  } catch (error) {
    const output = await held?.finish();
    if (output) onHeldOutput?.(output);
    throw error;
  }
}
