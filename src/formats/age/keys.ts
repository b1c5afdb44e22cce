// Reads the keys that the user names. No message here may show a line of a key file.
import { createReadStream, existsSync, statSync } from 'node:fs';
import { firstBytes } from '../../common/bytes.js';
import { reasonOf, usageError } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { decodeText, hasSecretKey, quote } from '../../common/text.js';
import { hasTerminal } from '../../process/child.js';
import { isEncrypted } from './header.js';

export interface Identity {
  /** The file's name, for messages. */
  name: string;
  content: Buffer;
  /** Whether each use asks for a passphrase, or for a touch of a hardware key. */
  prompts: boolean;
}

const LARGEST_KEY_FILE = 1024 * 1024;
const PUBLIC_KEY = /^(age1[\w.+-]+$|ssh-(ed25519|rsa) [A-Za-z0-9+/=]+(?=\s|$))/;
const PUBLIC_KEY_HINT =
  'A public key begins with age1, ssh-ed25519 or ssh-rsa. `age-keygen -y FILE` prints that of an identity.';

/** A pipe, as from `<(pass show key)`, can be read only once. */
const pipedIdentities = new Map<string, Buffer>();

/** The public keys in what was given, each of which is a key or a file of keys. */
export async function readRecipients(given: readonly string[]): Promise<string[]> {
  const keys: string[] = [];
  for (const one of given) {
    const isKey = (/^\s*(age1|ssh-\S+ |#)/.test(one) || hasSecretKey(one)) && !existsSync(one);
    const text = isKey ? one : decodeText(await readKeyFile(one, 'recipients'));
    keys.push(...parseRecipients(text, isKey ? '--recipient' : `the recipients file ${quote(one)}`));
  }
  return [...new Set(keys)];
}

/** The name of the identity file: the one that was given, or else ARCTEE_IDENTITY. */
export function identityName(given: string | undefined): string | undefined {
  return given ?? (process.env.ARCTEE_IDENTITY || undefined);
}

export async function readIdentity(name: string): Promise<Identity> {
  if (hasSecretKey(name)) {
    throw usageError(
      'the identity must be a file, not the key itself',
      'Put the key in a file that only you can read.',
    );
  }
  const stored = pipedIdentities.get(name) ?? (await readKeyFile(name, 'identity'));
  if (statSync(expandHome(name), { throwIfNoEntry: false })?.isFIFO()) pipedIdentities.set(name, stored);
  const content = isEncrypted(stored) ? stored : Buffer.from(decodeText(stored).replace(/^[ \t]+|[ \t]+$/gm, ''));
  const text = content.toString('latin1');
  if (!isEncrypted(content) && !hasSecretKey(text)) {
    throw usageError(`the identity file ${quote(name)} holds no secret key`, 'Give the file that age-keygen wrote.');
  }
  const needsPassphrase = isEncrypted(content) || isLockedSshKey(text);
  if (needsPassphrase && !hasTerminal()) {
    throw usageError(
      `the identity ${quote(name)} needs a passphrase, and there is no terminal to ask for it`,
      'Run this by hand, or give a key without a passphrase.',
    );
  }
  return { name, content, prompts: needsPassphrase || text.includes('AGE-PLUGIN-') };
}

/** The lines that are neither empty nor comments, with their numbers. */
export function keyLines(text: string): { line: string; number: number }[] {
  const lines = text.split('\n').map((line, index) => ({ line: line.trim(), number: index + 1 }));
  return lines.filter(({ line }) => line !== '' && !line.startsWith('#'));
}

function parseRecipients(text: string, source: string): string[] {
  if (hasSecretKey(text)) throw usageError(`${source} holds a secret key, where a public one belongs`, PUBLIC_KEY_HINT);
  const keys = keyLines(text).map(({ line, number }) => {
    const key = PUBLIC_KEY.exec(line)?.[0];
    if (key === undefined) throw usageError(`line ${number} of ${source} is not a public key`, PUBLIC_KEY_HINT);
    return key;
  });
  if (keys.length === 0) throw usageError(`${source} holds no key`, PUBLIC_KEY_HINT);
  return keys;
}

async function readKeyFile(name: string, role: 'recipients' | 'identity'): Promise<Buffer> {
  let content: Buffer;
  try {
    content = await firstBytes(createReadStream(expandHome(name)), LARGEST_KEY_FILE + 1);
  } catch (cause) {
    const hint = role === 'recipients' ? PUBLIC_KEY_HINT : 'Check the path, and who may read the file.';
    throw usageError(`cannot read the ${role} file ${quote(name)}: ${reasonOf(cause)}`, hint);
  }
  if (content.length <= LARGEST_KEY_FILE) return content;
  throw usageError(`the ${role} file ${quote(name)} is too large to be one`, 'Check the path.');
}

/** An OpenSSH key names its cipher first, and that is `none` if it has no passphrase. */
function isLockedSshKey(text: string): boolean {
  const [, body] = /-----BEGIN OPENSSH PRIVATE KEY-----([^-]*)/.exec(text) ?? [];
  if (body === undefined) return /^Proc-Type: 4,ENCRYPTED|BEGIN ENCRYPTED PRIVATE KEY/m.test(text);
  return !Buffer.from(body, 'base64').toString('latin1').startsWith('openssh-key-v1\0\0\0\0\x04none');
}
