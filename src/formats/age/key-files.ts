// Reads key files. A message must never quote a line of such a file, because the line may be a secret key.
import { firstBytes } from '../../common/bytes.js';
import { reasonOf, usageError } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { quote } from '../../common/text.js';
import { readAnyFile } from '../../process/stoppable-read.js';

const LARGEST_KEY_FILE = 1024 * 1024;

export const PUBLIC_KEY_HINT =
  'A public key begins with age1, ssh-ed25519 or ssh-rsa. `age-keygen -y FILE` prints the public key of an identity file.';

/** The kinds of SSH key that age cannot use, by the names that OpenSSH writes into its keys. */
const UNUSABLE_SSH_TYPE = /(?:ecdsa-sha2-|sk-ecdsa-|sk-ssh-|ssh-dss|ssh-(?:ed25519|rsa)-cert-)[a-z0-9@.-]*/;

/** If the text begins with an SSH key type that age cannot use, returns the type's name for messages. */
export function unusableSshType(text: string): string | undefined {
  const match = UNUSABLE_SSH_TYPE.exec(text);
  if (match?.index !== 0) return undefined;
  return match[0].includes('ecdsa') ? `ECDSA (${match[0]})` : match[0];
}

/** Returns the lines that are neither empty nor comments, with their line numbers. */
export function keyLines(text: string): { line: string; number: number }[] {
  const lines = text.split('\n').map((line, index) => ({ line: line.trim(), number: index + 1 }));
  return lines.filter(({ line }) => line !== '' && !line.startsWith('#'));
}

export async function readKeyFile(
  name: string,
  role: 'recipients' | 'identity',
  signal?: AbortSignal,
): Promise<Buffer> {
  let content: Buffer;
  try {
    content = await firstBytes(readAnyFile(expandHome(name), signal), LARGEST_KEY_FILE + 1);
  } catch (cause) {
    signal?.throwIfAborted();
    const hint = role === 'recipients' ? PUBLIC_KEY_HINT : 'Check the path, and who may read the file.';
    throw usageError(`cannot read the ${role} file ${quote(name)}: ${reasonOf(cause)}`, hint);
  }
  if (content.length <= LARGEST_KEY_FILE) return content;
  throw usageError(`the ${role} file ${quote(name)} is too large for a key file`, 'Check the path.');
}
