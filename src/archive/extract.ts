import { lstat, mkdir, readdir, rmdir, statfs } from 'node:fs/promises';
import { aboutFile, ArcteeError, cannot, firstCause, ignore, systemError } from '../common/errors.js';
import {
  A_BOOLEAN,
  A_FUNCTION,
  A_NUMBER,
  A_SIGNAL,
  A_STRING,
  checkOptionTypes,
  checkPathType,
  type OptionTypes,
} from '../common/option-types.js';
import { decodeRaw, rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { formatSize } from '../common/units.js';
import { checkChecksum } from '../storage/checksum.js';
import { makeFolders, syncFolder } from '../storage/folders.js';
import { hiddenPath, removeTree, sweep } from '../storage/hidden.js';
import { openDecrypted, type DecryptOptions } from './decrypt.js';
import { refuseForeignBytes } from './foreign-bytes.js';
import { inspect, type Inspected } from './inspect.js';
import { judgeFile } from './judge.js';
import { openArchive } from './list.js';
import { Landing } from './landing.js';
import { stemOf } from './members.js';
import { settle } from './settle.js';
import { removeSource, storedFile, type Source } from './source.js';
import { Unpacker } from './unpack.js';

export interface ExtractOptions extends DecryptOptions {
  /** The folder to unpack into, which is made if it is missing. Default: the current one. */
  to?: string;
  /** Make a folder named for the archive even if it has one top-level entry. */
  subdir?: boolean;
  /** Delete the archive once all of it is on disk. */
  remove?: boolean;
  /** Fail past this many bytes. Default: the disk's free space. */
  maxSize?: number;
  onProgress?(progress: { members: number; bytes: number }): void;
}

const OPTION_TYPES: OptionTypes<ExtractOptions> = {
  to: A_STRING,
  subdir: A_BOOLEAN,
  remove: A_BOOLEAN,
  maxSize: A_NUMBER,
  identity: A_STRING,
  signal: A_SIGNAL,
  onProgress: A_FUNCTION,
};

export interface Extracted {
  /** The new file or folder. */
  path: string;
  members: number;
  bytes: number;
  removed: boolean;
  warnings: string[];
}

/** Unpacks an archive or a compressed file: all of it or nothing, and never over anything. */
export async function extractArchive(archive: string, options: ExtractOptions = {}): Promise<Extracted> {
  checkPathType(archive);
  checkOptionTypes(options, OPTION_TYPES);
  try {
    const source = await openDecrypted(archive, options);
    return await extract(source, options).finally(() => source.close());
  } catch (cause) {
    throw aboutFile(firstCause(cause, options.signal), 'extract', archive);
  }
}

async function extract(source: Source, options: ExtractOptions): Promise<Extracted> {
  const { to = '.', remove = false, signal } = options;
  const stored = storedFile(source);
  const inspected = await inspect(source);
  const members = await openArchive(inspected, false);
  const made = await makeFolders(to);
  // The outer folder stays private while the inner one, which may become the new folder, has an ordinary mode.
  const stage = hiddenPath(to);
  const landing = new Landing(`${stage}/root`);
  const result: Extracted = { path: '', members: 0, bytes: 0, removed: false, warnings: [] };
  const warn = (error: unknown): void => void result.warnings.push(firstCause(error, signal).message);
  let skipped = false;
  let absolute = false;
  try {
    await sweep(to);
    await mkdir(stage, 0o700).catch(cannot(`write in ${quote(to)}`));
    await mkdir(landing.root);
    const charge = await createBudget(to, options.maxSize);
    const unpacker = new Unpacker(landing, {
      durable: remove,
      signal,
      onBytes(count, hole) {
        charge(count, hole);
        result.bytes += count;
        options.onProgress?.(result);
      },
      onMember({ name, type }) {
        if (type === 'special') result.warnings.push(`skipped ${quote(name)}: it is a device, FIFO or socket`);
        else result.members++;
        skipped ||= type === 'special';
        absolute ||= name.startsWith('/');
      },
    });
    await unpacker.unpack(members);
    // Unpacking has read the archive through, but one that is to be deleted gets the full judgement.
    if (remove) await judgeFile(inspected);
    else await checkChecksum(stored.name, stored.read()).catch(warn);
    if (remove) await syncFolders(landing.root);
    signal?.throwIfAborted();
    result.path = await settle(landing, unpacker, to, stemOf(source.name), options.subdir);
  } finally {
    await removeTree(stage).catch(ignore);
    if (result.path === '') for (const folder of made) await rmdir(folder).catch(ignore);
  }
  if (absolute) result.warnings.push(`dropped the leading '/' from names in ${quote(source.name)}`);
  if (!remove) return result;
  if (skipped) result.warnings.push(`kept ${quote(source.name)}, as not all of it was extracted`);
  else if (landing.hasReplacedData) result.warnings.push(`kept ${quote(source.name)}, as members replaced others`);
  else await removeArchive(inspected, to, result);
  return result;
}

/** Holes count against a limit that the user gave, but not against the disk. */
async function createBudget(folder: string, maxSize?: number): Promise<(count: number, hole: boolean) => void> {
  const disk = await statfs(folder).catch(ignore);
  const limit = maxSize ?? (disk?.blocks ? disk.bavail * disk.bsize : Infinity);
  let spent = 0;
  return (count, hole) => {
    if (!hole || maxSize !== undefined) spent += count;
    if (spent <= limit) return;
    const [what, hint] =
      maxSize === undefined
        ? ['the free space on the disk', 'Free some space, or choose another disk with --to.']
        : ['--max-size', 'Raise --max-size if you trust the archive.'];
    throw new ArcteeError('refused', `it unpacks to more than ${what} (${formatSize(limit)})`, { hint });
  };
}

async function syncFolders(folder: string): Promise<void> {
  for (const name of await readdir(rawPath(folder), 'buffer')) {
    const path = `${folder}/${decodeRaw(name)}`;
    if ((await lstat(rawPath(path))).isDirectory()) await syncFolders(path);
  }
  await syncFolder(folder);
}

/** The members have landed, so a failure here is only a warning. */
async function removeArchive(inspected: Inspected, to: string, result: Extracted): Promise<void> {
  const { source } = inspected;
  try {
    await refuseForeignBytes(inspected);
    await syncFolder(to);
    await removeSource(source);
    result.removed = true;
  } catch (error) {
    result.warnings.push(systemError(`delete ${quote(source.name)}`, error).message);
  }
}
