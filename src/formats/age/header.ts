// What can be told of an age file without a key.
const BINARY_START = 'age-encryption.org/v1\n';
const ARMOR_START = '-----BEGIN AGE ENCRYPTED FILE-----';

/** Enough for the header of a file with a few dozen recipients. */
export const AGE_HEAD = 64 * 1024;

export function isEncrypted(head: Buffer): boolean {
  return head.toString('latin1', 0, BINARY_START.length) === BINARY_START || isArmored(head);
}

export function isArmored(head: Buffer): boolean {
  return head.toString('latin1', 0, ARMOR_START.length) === ARMOR_START;
}

/** One entry for each recipient: its kind of key, and for an SSH key a short mark. `scrypt` is a passphrase. */
export function describeRecipients(head: Buffer): string[] {
  const [header = ''] = head.toString('latin1').split('\n---', 1);
  const stanzas = header.match(/(?<=^-> )(ssh-\S+ \S+|\S+)/gm) ?? [];
  return stanzas.sort();
}

export function hasAgeExtension(name: string): boolean {
  return withoutAgeExtension(name) !== name;
}

/** The name that tells the format of what is inside. */
export function withoutAgeExtension(name: string): string {
  return name.replace(/\.age$/i, '');
}
