import { tmpdir } from 'node:os';
import { firstBytes, mapErrors, type Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { Scope } from '../common/scope.js';
import { quote } from '../common/text.js';
import { decrypt } from '../formats/age/age.js';
import { isArmored, withoutArmor } from '../formats/age/armor.js';
import { isWrongIdentity, wrongIdentity, type EncryptedFile } from '../formats/age/engine.js';
import {
  AGE_HEAD,
  describeRecipients,
  hasAgeExtension,
  isEncrypted,
  withoutAgeExtension,
} from '../formats/age/header.js';
import { IDENTITY_OPTION, identityNames, readIdentities, type Identity } from '../formats/age/identities.js';
import type { GivenOptions } from '../options/declare.js';
import { callbackOption, SIGNAL_OPTION } from '../options/values.js';
import { Spool } from '../storage/spool.js';
import { FOREIGN_HEAD } from './foreign/signatures.js';
import { formatOfName, recogniseByContent } from './recognise.js';
import { openSource, readError, spoolSource, type Source } from './source.js';

export const DECRYPT_OPTIONS = {
  /**
   * The path of a file with the secret key for exports that are encrypted with age, or a list of such paths. Default:
   * the environment variable `ARCTEE_IDENTITY`.
   */
  identity: IDENTITY_OPTION,
  signal: SIGNAL_OPTION,
  /** Called with a message for each problem that does not stop the work, such as an identity that cannot be used. */
  onWarning: callbackOption<string>(),
};

export type DecryptOptions = GivenOptions<typeof DECRYPT_OPTIONS>;

/** Opens a file. If the file is encrypted and an identity is given, the source yields the decrypted content. */
export async function openDecrypted(name: string, options: DecryptOptions): Promise<Source> {
  const stored = await openSource(name, options.signal);
  try {
    const names = identityNames(options.identity);
    if (names.length === 0) return stored;
    if (!isEncrypted(await firstBytes(stored.read(), AGE_HEAD))) {
      if (hasAgeExtension(name)) throw lacksAgeHeader(stored);
      return stored;
    }
    const { identities, warnings } = await readIdentities(names, options.signal);
    for (const warning of warnings) options.onWarning?.(warning);
    const decrypted = await decryptSource(stored, identities);
    return { ...decrypted, close: () => decrypted.close().then(() => stored.close()) };
  } catch (error) {
    await stored.close();
    throw error;
  }
}

export function stillEncrypted(name: string): ArcteeError {
  return new ArcteeError('refused', `${quote(name)} is encrypted with age`, {
    hint: 'Give its secret key with --identity FILE, or in ARCTEE_IDENTITY.',
  });
}

export function lacksAgeHeader({ name, stats }: Source): ArcteeError {
  const problem = stats.size === 0 ? 'is empty, so it is not a valid age file' : 'does not begin with an age header';
  return new ArcteeError('damaged', `${quote(name)} ${problem}`, {
    hint: 'It is damaged, or was never encrypted. Use an earlier export; or, if this one is good, drop .age from its name.',
  });
}

/** Returns a source for the decrypted content of `stored`. Closing the new source leaves `stored` open. */
export async function decryptSource(stored: Source, identities: Identity[]): Promise<Source> {
  const temporary = new Scope();
  try {
    const file = await asBinaryFile(stored, temporary);
    if ((await describeRecipients(file.read())).includes('scrypt')) {
      throw new ArcteeError('refused', 'it is encrypted with a passphrase, not to a key', { hint: 'Use `age -d`.' });
    }
    for (const identity of identities) {
      const source = await openWith(identity, file, stored, temporary).catch(unlessWrongIdentity);
      if (source) return { ...source, stored, close: () => temporary.close() };
    }
    throw wrongIdentity(...identities);
  } catch (error) {
    await temporary.close();
    throw readError(stored, error);
  }
}

/** Returns the file in age's binary format. An armored file is decoded to a copy, as the age program needs a path. */
async function asBinaryFile(stored: Source, temporary: Scope): Promise<EncryptedFile> {
  if (!isArmored(await firstBytes(stored.read(), AGE_HEAD))) return stored;
  return copyOf(withoutArmor(stored.read()), stored, temporary);
}

async function openWith(identity: Identity, file: EncryptedFile, stored: Source, temporary: Scope): Promise<Source> {
  const name = withoutAgeExtension(stored.name);
  const content = (): Bytes => decrypt(file, identity, stored.signal);
  // A source is read several times. If the identity prompts, decrypt once to a copy, so that the user is asked once.
  const canStream = !identity.prompts && !needsSeeking(await firstBytes(content(), FOREIGN_HEAD), name);
  if (!canStream) return copyOf(content(), { ...stored, name }, temporary);
  return { ...stored, name, read: () => mapErrors(content(), (error) => readError(stored, error)) };
}

async function copyOf(bytes: Bytes, { name, signal }: Source, temporary: Scope): Promise<Source> {
  const spool = await Spool.create(tmpdir());
  temporary.onClose(() => spool.discard());
  await spool.write(bytes);
  return spoolSource(spool, name, signal);
}

function unlessWrongIdentity(error: unknown): undefined {
  if (isWrongIdentity(error)) return undefined;
  throw error;
}

function needsSeeking(head: Buffer, name: string): boolean {
  const { compressor, archive } = recogniseByContent(head, name);
  if (archive !== undefined) return archive !== 'tar';
  return !compressor && ['zip', '7z'].includes(formatOfName(name)?.name ?? '');
}
