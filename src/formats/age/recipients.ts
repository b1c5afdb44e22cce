import { stat } from 'node:fs/promises';
import { ignore, usageError } from '../../common/errors.js';
import { decodeText, hasSecretKey, quote } from '../../common/text.js';
import { keyLines, PUBLIC_KEY_HINT, readKeyFile, unusableSshType } from './key-files.js';

export interface Recipients {
  keys: string[];
  warnings: string[];
}

const PUBLIC_KEY = /^(age1[\w.+-]+$|ssh-(ed25519|rsa) [A-Za-z0-9+/=]+(?=\s|$))/;
const POST_QUANTUM = /^age1(pq|tagpq)1/;
const MIXED =
  'some recipients are post-quantum and some are not. The export is only as safe as its classic keys, so drop those';

/** Collects the public keys. Each item of `given` is either a key or the path of a file of keys. */
export async function readRecipients(given: readonly string[], signal?: AbortSignal): Promise<Recipients> {
  const keys = new Set<string>();
  const unusable: string[] = [];
  for (const one of given) {
    const looksLikeKey = /^\s*(age1|(ssh|ecdsa|sk)-\S+ |#)/.test(one) || hasSecretKey(one);
    const isKey = looksLikeKey && (await stat(one).catch(ignore)) === undefined;
    const text = isKey ? one : decodeText(await readKeyFile(one, 'recipients', signal));
    const source = isKey ? '--recipient' : `the recipients file ${quote(one)}`;
    for (const { line, number } of linesOf(text, source)) {
      const key = PUBLIC_KEY.exec(line)?.[0];
      const type = unusableSshType(line);
      if (key !== undefined) keys.add(key);
      else if (type !== undefined)
        unusable.push(`line ${number} of ${source} is a key of type ${type}, which age does not support`);
      else throw usageError(`line ${number} of ${source} is not a public key`, PUBLIC_KEY_HINT);
    }
  }
  if (keys.size === 0) throw usageError(unusable[0] ?? '--recipient names no key', PUBLIC_KEY_HINT);
  const warnings = unusable.map((problem) => `${problem}, so that key will not open the export`);
  const kinds = new Set([...keys].map((key) => POST_QUANTUM.test(key)));
  return { keys: [...keys], warnings: kinds.size > 1 ? [...warnings, MIXED] : warnings };
}

function linesOf(text: string, source: string): ReturnType<typeof keyLines> {
  if (hasSecretKey(text)) throw usageError(`${source} holds a secret key, where a public one belongs`, PUBLIC_KEY_HINT);
  const lines = keyLines(text);
  if (lines.length === 0) throw usageError(`${source} holds no key`, PUBLIC_KEY_HINT);
  return lines;
}
