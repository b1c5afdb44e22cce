import { usageError } from '../common/errors.js';
import { quote } from '../common/text.js';

export type DecodeName = (raw: Buffer) => string;

/** Loads the decoder for `--encoding`. Node's own decoders lack most of the DOS code pages, which old zips use. */
export async function loadEncoding(name: string | undefined): Promise<DecodeName | undefined> {
  if (name === undefined) return undefined;
  const { default: iconv } = await import('iconv-lite');
  // The encoding must leave ASCII characters such as the slash unchanged. This rules out UTF-16 and base64.
  const fits = iconv.encodingExists(name) && iconv.decode(Buffer.from('a/b.'), name) === 'a/b.';
  if (fits) return (raw) => iconv.decode(raw, name);
  throw usageError(
    `unknown encoding ${quote(name)}`,
    'Name a code page, such as shift_jis, gbk, big5, euc-kr, cp866 or cp850.',
  );
}
