import { tmpdir } from 'node:os';
import { firstBytes, mapErrors, type Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { decrypt } from '../formats/age/age.js';
import { AGE_HEAD, isEncrypted, withoutAgeExtension } from '../formats/age/header.js';
import { identityName, readIdentity, type Identity } from '../formats/age/keys.js';
import { Spool } from '../storage/spool.js';
import { FOREIGN_HEAD } from './foreign.js';
import { formatOfName, recogniseByContent } from './recognise.js';
import { openSource, readError, spoolSource, type Source } from './source.js';

export interface DecryptOptions {
  /** The file with the secret key for exports that are encrypted with age. Default: `ARCTEE_IDENTITY`. */
  identity?: string;
  signal?: AbortSignal;
}

/** Opens a file. If it is encrypted and there is an identity, the source reads as what is inside. */
export async function openDecrypted(name: string, options: DecryptOptions): Promise<Source> {
  const stored = await openSource(name, options.signal);
  try {
    const identity = identityName(options.identity);
    if (identity === undefined || !(await isEncryptedFile(stored))) return stored;
    const decrypted = await decryptSource(stored, await readIdentity(identity));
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

async function isEncryptedFile(source: Source): Promise<boolean> {
  return isEncrypted(await firstBytes(source.read(), AGE_HEAD));
}

/** What is inside an encrypted file. Closing it leaves that file open. */
export async function decryptSource(stored: Source, identity: Identity): Promise<Source> {
  const { path, signal } = stored;
  const name = withoutAgeExtension(stored.name);
  const file = { path, head: await firstBytes(stored.read(), AGE_HEAD), read: () => stored.read() };
  const read = (): Bytes => mapErrors(decrypt(file, identity, signal), (error) => readError(stored, error));
  // A file is read several times over, and nobody wants to be asked each time.
  const canStream = !identity.prompts && !needsSeeking(await firstBytes(read(), FOREIGN_HEAD), name);
  if (canStream) return { ...stored, name, read, stored, close: () => Promise.resolve() };
  const spool = await Spool.create(tmpdir());
  try {
    await spool.write(read());
    const spooled = await spoolSource(spool, name, signal);
    return { ...spooled, stored };
  } catch (error) {
    await spool.discard();
    throw error;
  }
}

function needsSeeking(head: Buffer, name: string): boolean {
  const { compressor, archive } = recogniseByContent(head, name);
  if (archive !== undefined) return archive !== 'tar';
  return !compressor && ['zip', '7z'].includes(formatOfName(name)?.name ?? '');
}
