import type { Bytes } from '../../common/bytes.js';
import { ArcteeError, usageError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import type { Identity } from './identities.js';

/** An age file without armor, whose header is known to be well formed. */
export interface EncryptedFile {
  /** A path by which a program can open the file. */
  path: string;
  read(): Bytes;
}

export interface Age {
  encrypt(input: Bytes, recipients: string[], signal?: AbortSignal): Bytes;
  /** Any error but an ArcteeError means that the file is damaged. */
  decrypt(file: EncryptedFile, identity: Identity, signal?: AbortSignal): Bytes;
}

const NO_MATCH = new Error('no identity matched any of the recipients');

export function wrongIdentity(...tried: Identity[]): ArcteeError {
  const names = tried.map(({ name }) => quote(name)).join(' or ');
  return new ArcteeError('refused', `it was not encrypted to the identity ${names}`, {
    hint: 'Give the identity of one of its recipients.',
    cause: NO_MATCH,
  });
}

export function isWrongIdentity(error: unknown): boolean {
  return error instanceof ArcteeError && error.cause === NO_MATCH;
}

export function badIdentity({ name }: Identity): ArcteeError {
  return usageError(
    `the identity file ${quote(name)} has a line that is not a valid key`,
    'Restore it from another copy.',
  );
}

export function needsProgram(what: string): ArcteeError {
  return new ArcteeError('system', `only the age program handles ${what}`, {
    hint: 'Install it (apt install age). If it is installed, check PATH: cron and systemd set a short one.',
  });
}
