// This folder encrypts and decrypts the age format. arctee has no cryptography of its own: this file chooses one of two
// engines, the age program (program.ts) or an npm package (package.ts). recipients.ts reads public keys, and
// identities.ts reads secret keys. header.ts and armor.ts check a file's structure without a key.
import { bytesOf, drain, type Bytes } from '../../common/bytes.js';
import { ArcteeError, usageError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { findEngine, requireEngine } from '../engine.js';
import { external } from '../programs.js';
import type { Engine } from '../types.js';
import type { Age, EncryptedFile } from './engine.js';
import type { Identity } from './identities.js';
import { ageProgram } from './program.js';
import { readRecipients } from './recipients.js';

export interface Encryption {
  /** The engine's name. */
  engine: string;
  /** Warnings about the keys. */
  warnings: string[];
  encrypt(input: Bytes, signal?: AbortSignal): Bytes;
}

const PACKAGE = 'age-encryption';

export const AGE_ENGINES: Engine<Age>[] = [
  external('age', 'age', ageProgram),
  { name: PACKAGE, load: () => import('./package.js').then((module) => module.agePackage) },
];

/** Reads the recipients and picks an engine. Encrypts empty input, to find a bad key before the command runs. */
export async function prepareEncryption(given: readonly string[], signal?: AbortSignal): Promise<Encryption> {
  const { keys: recipients, warnings } = await readRecipients(given, signal);
  const candidates = AGE_ENGINES.map((engine) => ({ ...engine, canWrite: () => accepts(engine, recipients, signal) }));
  const found = await findEngine(candidates, { toWrite: true });
  if (!found) throw await explainRefusal(recipients, signal);
  return { engine: found.name, warnings, encrypt: (input, stop) => found.engine.encrypt(input, recipients, stop) };
}

export async function* decrypt(file: EncryptedFile, identity: Identity, signal?: AbortSignal): Bytes {
  // The age program supports post-quantum keys only from version 1.3.
  const preferred = identity.content.includes('AGE-SECRET-KEY-PQ-') ? PACKAGE : undefined;
  const { engine } = await requireEngine({ name: 'age', engines: AGE_ENGINES }, { preferred });
  yield* engine.decrypt(file, identity, signal);
}

async function accepts(candidate: Engine<Age>, recipients: string[], signal?: AbortSignal): Promise<boolean> {
  const engine = await candidate.load();
  return engine !== undefined && (await probe(engine, recipients, signal)) === undefined;
}

/** Encrypts empty input as a test. Returns the error, or undefined on success. */
async function probe(engine: Age, recipients: string[], signal?: AbortSignal): Promise<unknown> {
  try {
    await drain(engine.encrypt(bytesOf(), recipients, signal));
    return undefined;
  } catch (error) {
    signal?.throwIfAborted();
    return error;
  }
}

async function explainRefusal(recipients: string[], signal?: AbortSignal): Promise<unknown> {
  const { name, engine } = await requireEngine({ name: 'age', engines: AGE_ENGINES });
  for (const key of recipients) {
    const failure = await probe(engine, [key], signal);
    if (failure === undefined) continue;
    const isKeysFault =
      name === PACKAGE
        ? !(failure instanceof ArcteeError)
        : /malformed|invalid|unknown recipient/.test((failure as Error).message);
    if (!isKeysFault) return failure;
    return usageError(`${quote(key)} is not a valid public key`, 'Copy it again: a character may be missing or wrong.');
  }
  return probe(engine, recipients, signal);
}
