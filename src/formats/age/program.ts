// The engine for the age program, which is many times faster than the package, and also supports SSH keys and plugins.
import { bytesOf } from '../../common/bytes.js';
import { ArcteeError } from '../../common/errors.js';
import { hideSecretKeys, quote } from '../../common/text.js';
import { describeExit, succeeded, type Exit } from '../../process/child.js';
import { filter } from '../../process/run.js';
import { compressorErrors } from '../engines/program.js';
import { badIdentity, wrongIdentity, type Age } from './engine.js';
import type { Identity } from './identities.js';

export function ageProgram(path: string): Age {
  return {
    encrypt(input, recipients, signal) {
      // A key cannot be mistaken for an option: its syntax has been checked, and it is joined to --recipient with `=`.
      const words = [path, '--encrypt', ...recipients.map((key) => `--recipient=${key}`)];
      const failure = (what: string): Error => new ArcteeError('system', `the age program ${what}`);
      return filter(words, input, { stderr: 'capture', signal, ...compressorErrors(failure) });
    },
    decrypt(file, identity, signal) {
      // The identity comes on stdin, since its file may have been a pipe.
      const words = [path, '--decrypt', '--identity=-', '--', file.path];
      const errorForExit = (exit: Exit): Error | undefined =>
        succeeded(exit) ? undefined : decryptError(exit, identity);
      return filter(words, bytesOf(identity.content), {
        stderr: 'capture',
        signal,
        errorForExit,
        failsLast: true,
        unread: () => undefined,
      });
    },
  };
}

function decryptError(exit: Exit, identity: Identity): Error {
  const stderr = hideSecretKeys(exit.stderr);
  const errorMessage = /error: (.*)/i.exec(stderr)?.[1] ?? '';
  if (/no identity matched/.test(errorMessage)) return wrongIdentity(identity);
  if (/^reading "-"/.test(errorMessage)) return badIdentity(identity);
  if (/passphrase|password|plugin/.test(errorMessage)) {
    return new ArcteeError('refused', `the identity ${quote(identity.name)} was not unlocked: ${errorMessage}`);
  }
  if (/header|payload|chunk|nonce|armor|EOF|trailing data|recipient block/.test(errorMessage))
    return new Error(errorMessage);
  return new ArcteeError('system', `the age program ${describeExit({ ...exit, stderr })}`);
}
