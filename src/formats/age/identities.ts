import { stat } from 'node:fs/promises';
import { ArcteeError, ignore, usageError } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { decodeText, hasSecretKey, quote } from '../../common/text.js';
import { repeatable } from '../../options/declare.js';
import { FILE } from '../../options/values.js';
import { hasTerminal } from '../../process/child.js';
import { isEncrypted } from './header.js';
import { readKeyFile, unusableSshType } from './key-files.js';

export interface Identity {
  /** The file's name, for messages. */
  name: string;
  content: Buffer;
  /** Whether each use asks for a passphrase, or for a touch of a hardware key. */
  prompts: boolean;
}

export interface Identities {
  /** In the order in which to try them. There is at least one. */
  identities: Identity[];
  warnings: string[];
}

export const IDENTITY_OPTION = repeatable(
  '--identity',
  FILE,
  'Decrypt with the secret age key in FILE (default: the variable ARCTEE_IDENTITY)',
);

const OTHER_KEY = 'Give an age key, or an SSH key of type ed25519 or RSA.';

/** The lookbehind avoids quadratic time: a run of blanks is tried only once, not again from each blank in it. */
const BLANKS_AROUND_LINES = /^[ \t]+|(?<![ \t])[ \t]+$/gm;

/** Caches identities that come from a pipe, such as `<(pass show key)`, because a pipe can be read only once. */
const pipedIdentities = new Map<string, Buffer>();

/** Returns the names of the given identity files, or else the name in ARCTEE_IDENTITY. */
export function identityNames(given: string | readonly string[] | undefined): string[] {
  const names = [given ?? []].flat();
  const fallback = process.env.ARCTEE_IDENTITY;
  return names.length === 0 && fallback ? [fallback] : names;
}

export async function readIdentities(names: readonly string[], signal?: AbortSignal): Promise<Identities> {
  const identities: Identity[] = [];
  const unusable: ArcteeError[] = [];
  for (const name of new Set(names)) {
    try {
      const identity = await readIdentity(name, signal);
      const type = unusableType(identity.content.toString('latin1'));
      if (type === undefined) identities.push(checkPrompt(identity));
      else
        unusable.push(
          usageError(`the identity ${quote(name)} is a key of type ${type}, which age does not support`, OTHER_KEY),
        );
    } catch (error) {
      // Only the last identity must be readable. A command line that relies on the last --identity must keep working.
      if (name === names.at(-1) || !(error instanceof ArcteeError) || error.kind !== 'usage') throw error;
      unusable.push(error);
    }
  }
  if (identities.length === 0) throw unusable.at(-1) as ArcteeError;
  return {
    identities: identities.reverse().sort((a, b) => Number(a.prompts) - Number(b.prompts)),
    warnings: unusable.map(({ message }) => `${message}; it is skipped`),
  };
}

async function readIdentity(name: string, signal: AbortSignal | undefined): Promise<Identity> {
  if (hasSecretKey(name)) {
    throw usageError(
      'the identity must be a file, not the key itself',
      'Put the key in a file that only you can read.',
    );
  }
  const stored = pipedIdentities.get(name) ?? (await readKeyFile(name, 'identity', signal));
  const stats = await stat(expandHome(name)).catch(ignore);
  if (stats?.isFIFO()) pipedIdentities.set(name, stored);
  if (isEncrypted(stored)) return { name, content: stored, prompts: true };
  const text = decodeText(stored).replace(BLANKS_AROUND_LINES, '');
  if (!hasSecretKey(text)) {
    throw usageError(`the identity file ${quote(name)} holds no secret key`, 'Give the file that age-keygen wrote.');
  }
  return { name, content: Buffer.from(text), prompts: isLockedSshKey(text) || text.includes('AGE-PLUGIN-') };
}

function checkPrompt(identity: Identity): Identity {
  const { name, content } = identity;
  const needsPassphrase = isEncrypted(content) || isLockedSshKey(content.toString('latin1'));
  if (!needsPassphrase || hasTerminal()) return identity;
  throw usageError(
    `the identity ${quote(name)} needs a passphrase, and there is no terminal to ask for it`,
    'Run this by hand, or give a key without a passphrase.',
  );
}

/** Whether an SSH key has a passphrase. An OpenSSH key names its cipher first, which is `none` without a passphrase. */
function isLockedSshKey(text: string): boolean {
  const key = decodeOpenSshKey(text);
  if (key === undefined) return /^Proc-Type: 4,ENCRYPTED|BEGIN ENCRYPTED PRIVATE KEY/m.test(text);
  return !key.startsWith('openssh-key-v1\0\0\0\0\x04none');
}

/**
 * Returns the key's type if age cannot use it. In an OpenSSH key, the cipher is followed by the number of keys (always
 * one) and then by the public key: two lengths and the type.
 */
function unusableType(text: string): string | undefined {
  const [, older] = /-----BEGIN (EC|DSA) PRIVATE KEY-----/.exec(text) ?? [];
  if (older !== undefined) return older === 'EC' ? 'ECDSA' : older;
  const [, type = ''] = /\0\0\0\x01\0\0..\0\0\0.([!-~]+)/s.exec(decodeOpenSshKey(text) ?? '') ?? [];
  return unusableSshType(type);
}

function decodeOpenSshKey(text: string): string | undefined {
  const [, body] = /-----BEGIN OPENSSH PRIVATE KEY-----([^-]*)/.exec(text) ?? [];
  return body === undefined ? undefined : Buffer.from(body, 'base64').toString('latin1');
}
