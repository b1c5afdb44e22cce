import type { Bytes } from '../../common/bytes.js';
import { ArcteeError, usageError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import type { Identity } from './keys.js';

export interface EncryptedFile {
  /** By which a program can open it. */
  path: string;
  head: Buffer;
  read(): Bytes;
}

export interface Age {
  encrypt(input: Bytes, recipients: string[], signal?: AbortSignal): Bytes;
  /** Any error but an ArcteeError means that the file is damaged. */
  decrypt(file: EncryptedFile, identity: Identity, signal?: AbortSignal): Bytes;
}

export function wrongIdentity({ name }: Identity): ArcteeError {
  return new ArcteeError('refused', `it was not encrypted to the identity ${quote(name)}`, {
    hint: 'Give the identity of one of its recipients.',
  });
}

export function badIdentity({ name }: Identity): ArcteeError {
  return usageError(
    `the identity file ${quote(name)} has a line that is no valid key`,
    'Restore it from another copy.',
  );
}

export function needsProgram(what: string): ArcteeError {
  return new ArcteeError('system', `only the age program handles ${what}`, {
    hint: 'Install it (apt install age). If it is installed, check PATH: cron and systemd set a short one.',
  });
}
