import { decodeRaw } from '../../common/raw-bytes.js';

/**
 * The pax records that arctee uses. A global header applies to every later member, so to save work, other keys are
 * dropped and each value is parsed only once. A number may be NaN: it is checked where it is used.
 */
export interface Records {
  path?: string;
  linkpath?: string;
  size?: number;
  /** In seconds. */
  mtime?: number;
  /** Whether the member began in an earlier volume. */
  isContinued?: boolean;
  sparseName?: string;
  /** The size with the holes, in the sparse formats 0.0 and 0.1. */
  sparseSize?: number;
  /** The size with the holes, in the sparse format 1.0. */
  sparseRealSize?: number;
  hasSparseVersion?: boolean;
  /** Returns an offset and a length for each run of data. Throws if the list is malformed. */
  sparseRuns?: () => number[];
}

const RECORD_PARSERS = new Map<string, (value: string) => Records>([
  ['path', (value) => ({ path: value })],
  ['linkpath', (value) => ({ linkpath: value })],
  ['size', (value) => ({ size: Number(value) })],
  ['mtime', (value) => ({ mtime: Number(value) })],
  ['GNU.volume.filename', () => ({ isContinued: true })],
  ['GNU.sparse.name', (value) => ({ sparseName: value })],
  ['GNU.sparse.size', (value) => ({ sparseSize: Number(value) })],
  ['GNU.sparse.realsize', (value) => ({ sparseRealSize: Number(value) })],
  ['GNU.sparse.major', () => ({ hasSparseVersion: true })],
  ['GNU.sparse.map', (value) => ({ sparseRuns: lazyRuns(value) })],
]);

/** Parses a pax header. Each record is "LENGTH KEY=VALUE\n", and a value may contain any byte. */
export function parseRecords(body: Buffer): Records {
  const records: Records = {};
  const extents: string[] = [];
  for (let at = 0; at < body.length && body[at] !== 0;) {
    const space = body.indexOf(' ', at);
    const equals = body.indexOf('=', at);
    const end = at + Number(body.toString('latin1', at, space));
    if (!(at < space && space < equals && equals < end) || body[end - 1] !== 0x0a) throw new Error('bad pax header');
    const key = body.toString('latin1', space + 1, equals);
    const value = body.subarray(equals + 1, end - 1);
    const parse = RECORD_PARSERS.get(key);
    if (parse) Object.assign(records, parse(decodeRaw(value)));
    // Sparse format 0.0 repeats two keys, where 0.1 has one list.
    if (key === 'GNU.sparse.offset' || key === 'GNU.sparse.numbytes') extents.push(decodeRaw(value));
    at = end;
  }
  if (extents.length > 0) records.sparseRuns = lazyRuns(extents.join());
  return records;
}

/** Parses the list when a member first needs it. A member that is not sparse ignores even a malformed list. */
function lazyRuns(list: string): () => number[] {
  let runs: number[] | undefined;
  return () => (runs ??= withoutEmptyRuns(list.split(',').map(wholeNumber)));
}

/**
 * Drops empty runs. They take no room in a member, so a long global list of them would slow down every member. The last
 * run and any run that is out of order are kept, because they may show that the list is damaged.
 */
function withoutEmptyRuns(runs: number[]): number[] {
  const kept: number[] = [];
  let previousEnd = 0;
  for (let index = 0; index < runs.length; index += 2) {
    const [offset = 0, length = 0, nextOffset] = runs.slice(index, index + 3);
    const isInOrder = nextOffset !== undefined && previousEnd <= offset && offset <= nextOffset;
    if (length > 0 || !isInOrder) kept.push(...runs.slice(index, index + 2));
    previousEnd = offset + length;
  }
  return kept;
}

export function wholeNumber(value: string | number | undefined): number {
  if (Number.isSafeInteger(Number(value)) && Number(value) >= 0) return Number(value);
  throw new Error('bad number in a tar header');
}
