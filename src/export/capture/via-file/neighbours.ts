// Finds the other files that a tool has left next to <output>. They are deleted with the temporary folder, so the
// export must not depend on any of them.
import { lstat, open, readdir } from 'node:fs/promises';
import { extname } from 'node:path';
import { isZeros } from '../../../common/bytes.js';
import { decodeRaw, rawPath } from '../../../common/raw-bytes.js';
import { quote } from '../../../common/text.js';

export interface Neighbours {
  /** The files without which the output is incomplete, such as the parts of a split archive. */
  parts: string[];
  others: string[];
}

/**
 * Matches the suffix of a part of a split archive, as in output.z01, output.r00, output.zip.002, output.tar-2,
 * output.part2.rar and split's output.tar.ab.
 */
const VOLUME = /^(?:\.[zr]\d{2,}|[._-]?(?:part|vol)?\d+|\.?a[a-z])$/i;
/** The logs of SQLite and DuckDB contain changes that the file lacks, or the data to roll back a partial change. */
const LOG = /^[.-](?:wal|journal)$/;
/** SQLite can rebuild this index of its log, so the file is not needed. */
const LOG_INDEX = '-shm';
const JOURNAL_HEADER_SIZE = 28;
const MAX_NAMED = 5;

export async function findNeighbours(folder: string, output: string): Promise<Neighbours> {
  const found: Neighbours = { parts: [], others: [] };
  const names = (await readdir(folder, 'buffer')).map(decodeRaw).sort();
  for (const name of names.filter((one) => one !== output && one !== output + LOG_INDEX)) {
    const suffixes = suffixesOf(name, output);
    if (suffixes.some((suffix) => LOG.test(suffix))) {
      if (await isLiveLog(`${folder}/${name}`)) found.parts.push(name);
    } else if (suffixes.some((suffix) => VOLUME.test(suffix))) found.parts.push(name);
    else found.others.push(name);
  }
  return found;
}

export function listNames(names: string[]): string {
  const more = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
  return names.slice(0, MAX_NAMED).map(quote).join(', ') + more;
}

/** Returns the text that `name` may have added to `output`: after the extension, before it, or in its place. */
function suffixesOf(name: string, output: string): string[] {
  const extension = extname(output);
  const stem = output.slice(0, output.length - extension.length);
  if (!name.startsWith(stem)) return [];
  const rest = name.slice(stem.length);
  const after = rest.startsWith(extension) ? [rest.slice(extension.length)] : [];
  const before = rest.endsWith(extension) ? [rest.slice(0, rest.length - extension.length)] : [];
  return [rest, ...after, ...before];
}

/** Returns true if the log is still needed. SQLite discards a log by truncating it, or by zeroing its header. */
async function isLiveLog(path: string): Promise<boolean> {
  const stats = await lstat(rawPath(path));
  if (!stats.isFile() || !path.endsWith('journal')) return stats.size > 0;
  const file = await open(rawPath(path));
  const { buffer } = await file.read(Buffer.alloc(JOURNAL_HEADER_SIZE)).finally(() => file.close());
  return !isZeros(buffer);
}
