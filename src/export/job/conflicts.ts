import { usageError } from '../../common/errors.js';
import { identityNames } from '../../formats/age/identities.js';
import { hasPlaceholder } from '../../process/command.js';
import { OUTPUT } from './commands.js';
import type { Settings } from './options.js';

/** Refuses options that contradict each other. */
export function checkConflicts(settings: Settings): void {
  const { compression, compressionCmd, level, threads, recipient, skipUnchanged, identity } = settings;
  if (settings.stdin) checkStdin(settings);
  else checkCommand(settings);
  if (compressionCmd && compression === undefined && (level ?? threads) !== undefined) {
    throw usageError('--level and --threads do not apply to a --ccmd', "Put the program's own options in its command.");
  }
  if (settings.lateAfter !== undefined && settings.report === undefined) {
    throw usageError(
      '--late-after needs --report, which is where status finds it',
      'Add --report FILE, in the folder that status looks at.',
    );
  }
  if (recipient.length > 0 && skipUnchanged && identityNames(identity).length === 0) {
    throw usageError(
      '--skip-unchanged cannot read an encrypted export without its secret key',
      'Add --identity FILE, or drop --skip-unchanged.',
    );
  }
}

function checkStdin({ command, retries, viaFile, okExit }: Settings): void {
  if (command) throw usageError('--stdin cannot be used together with a command', 'Give one or the other.');
  if (retries > 1) {
    throw usageError('--stdin cannot be retried: stdin is read once', 'Drop -r, or let arctee run the command.');
  }
  if (viaFile || okExit.length > 0) {
    throw usageError(`${viaFile ? '--via-file' : '--ok-exit'} needs a command`, 'Drop --stdin, and let arctee run it.');
  }
}

function checkCommand({ command, viaFile }: Settings): void {
  if (!command) throw usageError('no command was given', 'Put one after --, or pipe the data in with --stdin.');
  if (viaFile && !hasPlaceholder(command, OUTPUT)) {
    throw usageError(
      `--via-file needs ${OUTPUT} in the command`,
      `Put '${OUTPUT}', in quotes, where the command takes its file.`,
    );
  }
}
