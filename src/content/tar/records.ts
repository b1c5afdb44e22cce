import { decodeRaw } from '../../common/raw-bytes.js';

/** The keys and values of pax headers. */
export type Records = Map<string, string>;

/** Each record is "LENGTH KEY=VALUE\n", and a value may hold any byte. */
export function parseRecords(body: Buffer): Records {
  const records: Records = new Map();
  const extents: string[] = [];
  for (let at = 0; at < body.length && body[at] !== 0;) {
    const space = body.indexOf(' ', at);
    const equals = body.indexOf('=', at);
    const end = at + Number(body.toString('latin1', at, space));
    if (!(at < space && space < equals && equals < end) || body[end - 1] !== 0x0a) throw new Error('bad pax header');
    const key = body.toString('latin1', space + 1, equals);
    const value = key.includes('.xattr.') ? '' : decodeRaw(body.subarray(equals + 1, end - 1));
    // Sparse format 0.0 repeats two keys, where 0.1 has one list.
    if (key === 'GNU.sparse.offset' || key === 'GNU.sparse.numbytes') extents.push(value);
    else records.set(key, value);
    at = end;
  }
  return extents.length > 0 ? records.set('GNU.sparse.map', extents.join()) : records;
}

export function wholeNumber(value: string | number | undefined): number {
  if (Number.isSafeInteger(Number(value)) && Number(value) >= 0) return Number(value);
  throw new Error('bad number in a tar header');
}
