// The age-encryption package, for machines without the age program.
import { ReadableStream } from 'node:stream/web';
import { Decrypter, Encrypter } from 'age-encryption';
import type { Bytes } from '../../common/bytes.js';
import { reasonOf } from '../../common/errors.js';
import { badIdentity, needsProgram, wrongIdentity, type Age } from './engine.js';
import type { Identity } from './identities.js';
import { keyLines } from './key-files.js';

const AGE_CHUNK = 64 * 1024;

export const agePackage: Age = {
  async *encrypt(input, recipients, signal): Bytes {
    const encrypter = new Encrypter();
    for (const key of recipients) {
      if (/^ssh-|^age1(?!pq1|tag1|tagpq1)[^1]+1/.test(key)) throw needsProgram('SSH keys and plugins');
      encrypter.addRecipient(key);
    }
    const encrypted = await encrypter.encrypt(toWebStream(input));
    yield* fromWebStream(encrypted, signal);
  },

  async *decrypt(file, identity, signal): Bytes {
    const decrypter = decrypterFor(identity);
    const decrypted = await decrypter.decrypt(toWebStream(file.read())).catch((error: unknown) => {
      throw /no identity matched/.test(reasonOf(error)) ? wrongIdentity(identity) : error;
    });
    yield* fromWebStream(decrypted, signal);
  },
};

function decrypterFor(identity: Identity): Decrypter {
  const text = identity.content.toString();
  if (identity.prompts || text.includes('-----BEGIN'))
    throw needsProgram('SSH keys, plugins and keys with a passphrase');
  const decrypter = new Decrypter();
  try {
    for (const { line } of keyLines(text)) decrypter.addIdentity(line);
  } catch {
    // The package's own message may quote the key.
    throw badIdentity(identity);
  }
  return decrypter;
}

function toWebStream(bytes: Bytes): ReadableStream<Uint8Array> {
  return ReadableStream.from(smallCopies(bytes));
}

/** Yields copies, because the package may keep a chunk for later. Small copies are freed sooner. */
async function* smallCopies(bytes: Bytes): Bytes {
  for await (const chunk of bytes) {
    for (let at = 0; at < chunk.length; at += AGE_CHUNK) yield Buffer.from(chunk.subarray(at, at + AGE_CHUNK));
  }
}

async function* fromWebStream(stream: ReadableStream<Uint8Array>, signal: AbortSignal | undefined): Bytes {
  for await (const chunk of stream) {
    signal?.throwIfAborted();
    yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
  }
}
