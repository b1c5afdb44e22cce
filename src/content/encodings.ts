import { usageError } from '../common/errors.js';
import { quote } from '../common/text.js';

export type DecodeName = (raw: Buffer) => string;

/** For `--encoding`. Node's own decoders lack most of DOS's code pages, which are just those that old zips have. */
export async function loadEncoding(name: string | undefined): Promise<DecodeName | undefined> {
  if (name === undefined) return undefined;
  const { default: iconv } = await import('iconv-lite');
  // Names are bytes in which a slash is a slash, which rules out UTF-16 and base64.
  const fits = iconv.encodingExists(name) && iconv.decode(Buffer.from('a/b.'), name) === 'a/b.';
  if (fits) return (raw) => iconv.decode(raw, name);
  throw usageError(
    `unknown encoding ${quote(name)}`,
    'Name a code page, such as shift_jis, gbk, big5, euc-kr, cp866 or cp850.',
  );
}
