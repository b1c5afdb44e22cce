// Checks for things that work only in this shell, or only while a person is present.
import { usageError } from '../../common/errors.js';
import { readIdentities } from '../../formats/age/identities.js';
import type { Command } from '../../process/command.js';

export function refuseDryRun(dryRun: boolean | undefined, verb: string): void {
  if (!dryRun) return;
  throw usageError(
    `with --dry-run, the scheduled job would never ${verb}`,
    'Remove --dry-run. --schedule itself only prints the job, and runs nothing.',
  );
}

export function refuseDescriptors(commands: Command[], files: string[]): void {
  const isOurPipe = (name: string): boolean => /^\/(dev\/(fd\/|stdin$)|proc\/self\/)/.test(name);
  if (!commands.some(({ descriptors }) => descriptors.length > 0) && !files.some(isOurPipe)) return;
  throw usageError(
    'the line names a file descriptor of this shell, as <(...) does, and a scheduled job will not have that',
    'Name a file, or put the line in a script and schedule that.',
  );
}

export async function refusePrompts(identityFiles: string[], signal?: AbortSignal): Promise<void> {
  if (identityFiles.length === 0) return;
  const { identities } = await readIdentities(identityFiles, signal);
  if (identities.some(({ prompts }) => !prompts)) return;
  throw usageError(
    'the identity needs a passphrase or a touch of a hardware key, which a scheduled job cannot give',
    'Give a key file that has no passphrase.',
  );
}

export function identityWarnings(identityFiles: string[]): string[] {
  if (!process.env.ARCTEE_IDENTITY || identityFiles.length > 0) return [];
  return ['ARCTEE_IDENTITY will not reach the job. If it needs the key, add --identity FILE'];
}
