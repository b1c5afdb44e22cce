// What a tool has left beside <output>. All of it is deleted with the folder, so none of it may be part of the export.
import { lstat, open, readdir } from 'node:fs/promises';
import { extname } from 'node:path';
import { isZeros } from '../../../common/bytes.js';
import { decodeRaw, rawPath } from '../../../common/raw-bytes.js';
import { quote } from '../../../common/text.js';

export interface Neighbours {
  /** Without these the output is not whole. */
  parts: string[];
  others: string[];
}

/** As in output.z01, output.r00, output.zip.002, output.tar-2, output.part2.rar and split's output.tar.ab. */
const VOLUME = /^(?:\.[zr]\d{2,}|[._-]?(?:part|vol)?\d+|\.?a[a-z])$/i;
/** SQLite's and DuckDB's logs hold changes that the file lacks, or the way back from half a change. */
const LOG = /^[.-](?:wal|journal)$/;
/** SQLite builds this index of its log anew. */
const LOG_INDEX = '-shm';
const JOURNAL_HEADER_SIZE = 28;
const MAX_NAMED = 5;

export async function findNeighbours(folder: string, output: string): Promise<Neighbours> {
  const found: Neighbours = { parts: [], others: [] };
  const names = (await readdir(folder, 'buffer')).map(decodeRaw).sort();
  for (const name of names.filter((one) => one !== output && one !== output + LOG_INDEX)) {
    const marks = marksOf(name, output);
    if (marks.some((mark) => LOG.test(mark))) {
      if (await isLiveLog(`${folder}/${name}`)) found.parts.push(name);
    } else if (marks.some((mark) => VOLUME.test(mark))) found.parts.push(name);
    else found.others.push(name);
  }
  return found;
}

export function listNames(names: string[]): string {
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
  return names.slice(0, MAX_NAMED).map(quote).join(', ') + more;
}

/** What the name adds to the output's: after its extension, before it, or in its place. */
function marksOf(name: string, output: string): string[] {
  const extension = extname(output);
  const stem = output.slice(0, output.length - extension.length);
  if (!name.startsWith(stem)) return [];
  const rest = name.slice(stem.length);
  const after = rest.startsWith(extension) ? [rest.slice(extension.length)] : [];
  const before = rest.endsWith(extension) ? [rest.slice(0, rest.length - extension.length)] : [];
  return [rest, ...after, ...before];
}

/** SQLite ends a log by emptying it, or by putting zeros over its header. */
async function isLiveLog(path: string): Promise<boolean> {
  const stats = await lstat(rawPath(path));
  if (!stats.isFile() || !path.endsWith('journal')) return stats.size > 0;
  const file = await open(rawPath(path));
  const { buffer } = await file.read(Buffer.alloc(JOURNAL_HEADER_SIZE)).finally(() => file.close());
  return !isZeros(buffer);
}
