// Warns if a name such as `x.sql.gpg` suggests a format that the file does not have. arctee does not choose these
// formats from the extension alone.
import { isUtf8 } from 'node:buffer';
import { extname } from 'node:path';
import { firstBytes } from '../../common/bytes.js';
import { quote } from '../../common/text.js';
import { hasAgeExtension } from '../../formats/age/header.js';
import { hasSignature } from '../../formats/signatures.js';
import { FORMATS } from '../../formats/table.js';
import type { Job } from '../job/job.js';
import type { Stored } from '../publish/stored.js';

interface NamedFormat {
  /** What the file should be according to its name, as worded in the warning. */
  description: string;
  /** Matches the start of such a file. If a binary file can begin with any bytes, only text versions are matched. */
  start: RegExp;
  hasBinaryForm?: boolean;
  /** Advice on how to produce this format. */
  remedy: string;
}

const GPG: NamedFormat = {
  description: 'encrypted',
  start: /^-----BEGIN PGP /,
  hasBinaryForm: true,
  remedy: "Add -c zstd --ccmd 'gpg --batch --encrypt --recipient KEY'",
};

const NAMED_FORMATS: Record<string, NamedFormat> = {
  '.age': {
    description: 'encrypted',
    start: /^(age-encryption\.org\/|\s*-----BEGIN AGE )/,
    remedy: 'Add --recipient KEY',
  },
  '.gpg': GPG,
  '.pgp': GPG,
  '.enc': { ...GPG, start: /^(age-encryption\.org\/|-----BEGIN |Salted__|U2FsdGVk)/ },
  '.rar': { description: 'a RAR', start: /^Rar!/, remedy: 'arctee writes no RAR: end the name in .7z, or add --ccmd' },
  '.bz3': { description: 'bzip3', start: /^BZ3v1/, remedy: 'Add --ccmd bzip3' },
  '.sz': { description: 'Snappy', start: /^\xff\x06\0\0(sNaPpY|S2sTwO)/, remedy: "Add --ccmd 'snzip -c'" },
};

const HEAD = 512;

/** Warns if the file does not match its name. It reads the finished file, as the command may write that format. */
export async function warnOfMisleadingName({ warn }: Job, { path, file }: Stored): Promise<void> {
  const named = NAMED_FORMATS[extname(path).toLowerCase()];
  if (!named || !file || (file.size === 0 && !hasAgeExtension(path))) return;
  const head = await firstBytes(file.read(), HEAD);
  if (named.start.test(head.toString('latin1'))) return;
  const actual = describeContent(head);
  if (actual === undefined && named.hasBinaryForm) return;
  const problem = `${quote(path)} is not ${named.description}, as its name says, but ${actual ?? 'what the command printed'}`;
  warn(`${problem}. ${named.remedy}`);
}

function describeContent(head: Buffer): string | undefined {
  if (head.length === 0) return 'empty';
  const format = FORMATS.find((candidate) => hasSignature(candidate, head));
  if (format) return `plain ${format.name} data`;
  // The last character may be cut in two.
  const isText = [0, 1, 2, 3].some((cut) => head.length > cut && isUtf8(head.subarray(0, head.length - cut)));
  if (!isText) return /^[ -~]{5}[^]*\0\0\0/.test(head.toString('latin1')) ? 'plain data' : undefined;
  return head.includes(0) ? 'plain data' : 'plain text';
}
