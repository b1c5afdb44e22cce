// This folder implements `arctee extract` (this file) and `arctee list` (list.ts). The readers of the archive formats
// are in src/content.
// An archive is first unpacked into a hidden, private staging folder. staging-folder.ts checks the path of each member,
// unpack.ts writes the member, and budget.ts limits the total size. Then move-into-place.ts moves the result to the
// destination, so a failure leaves nothing behind. salvage.ts and salvage-bundle.ts implement --salvage, and removal.ts
// has the checks that --remove makes before it deletes an archive.
import { lstat, mkdir, readdir, rmdir } from 'node:fs/promises';
import { openExport } from '../bundles/open.js';
import { aboutFile, cannot, firstCause, ignore, systemError, usageError } from '../common/errors.js';
import { decodeRaw, rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { loadEncoding } from '../content/encodings.js';
import { inspect, type Inspected } from '../content/inspect.js';
import { checkIntegrity } from '../content/integrity.js';
import { removeSource, storedFile, type Source } from '../content/source.js';
import { stemOf } from '../formats/names.js';
import type { Members } from '../formats/types.js';
import { checkOptionTypes, checkPathType } from '../options/check.js';
import { flag, option, type GivenOptions } from '../options/declare.js';
import { callbackOption, SIZE, text } from '../options/values.js';
import { checkChecksum } from '../storage/checksum.js';
import { makeFolders, syncFolder } from '../storage/folders.js';
import { hiddenPath, removeTree, withFolderInUse } from '../storage/hidden.js';
import { createBudget } from './budget.js';
import { StagingFolder } from './staging-folder.js';
import { LIST_OPTIONS, openArchive } from './list.js';
import { MemberWarnings } from './member-warnings.js';
import { refuseForeignBytes } from './removal.js';
import { isBundleToSalvage, salvageBundle } from './salvage-bundle.js';
import { nothingSalvaged, salvage } from './salvage.js';
import { moveIntoPlace } from './move-into-place.js';
import { Unpacker } from './unpack.js';

export const EXTRACT_OPTIONS = {
  /** The folder to unpack into. It is created if it is missing. Default: the current folder. */
  to: option('--to', text('DIR', 'folder'), 'Unpack into DIR (default: the current folder)', {
    mistakenAs: ['--dir', '--directory', '--output'],
  }),
  /** Make a folder named after the archive, even if the archive has only one top-level entry. */
  subdir: flag('--subdir', 'Always make a folder named after the archive'),
  /** Delete the archive after all of its members have been unpacked and flushed to disk. */
  remove: flag('--remove', 'Delete each archive that was unpacked completely', { mistakenAs: ['--delete'] }),
  /** If the archive is damaged, keep the members that are intact. Cannot be combined with `remove`. */
  salvage: flag('--salvage', 'Unpack the intact files of a damaged archive'),
  /** Fail if the archive unpacks to more than this many bytes. Default: the free space on the disk. */
  maxSize: option(
    '--max-size',
    SIZE,
    'Fail if an archive unpacks to more than SIZE (default: the free space on the disk)',
  ),
  ...LIST_OPTIONS,
  onProgress: callbackOption<{ members: number; bytes: number }>(),
};

export type ExtractOptions = GivenOptions<typeof EXTRACT_OPTIONS>;

export interface Extracted {
  /** The new file or folder. */
  path: string;
  members: number;
  bytes: number;
  removed: boolean;
  warnings: string[];
  /** With `salvage`: human-readable messages about what could not be recovered. */
  lost: string[];
}

/** Unpacks an archive or a compressed file. If that fails, nothing is extracted. Never overwrites a file or folder. */
export async function extractArchive(archive: string, options: ExtractOptions = {}): Promise<Extracted> {
  checkPathType(archive);
  checkOptionTypes(options, EXTRACT_OPTIONS);
  if (options.salvage && options.remove)
    throw usageError(
      '--salvage and --remove cannot be used together',
      'A damaged archive may still hold data that another tool can recover, so leave out --remove.',
    );
  try {
    const source = await openExport(archive, options);
    return await extract(source, options).finally(() => source.close());
  } catch (cause) {
    throw aboutFile(firstCause(cause, options.signal), 'extract', archive);
  }
}

async function extract(source: Source, options: ExtractOptions): Promise<Extracted> {
  const { to = '.', maxSize } = options;
  const decodeName = await loadEncoding(options.encoding);
  const inspected: Inspected = { ...(await inspect(source)), decodeName, maxSize };
  const members = await openArchive(inspected, false);
  const made = await makeFolders(to);
  try {
    return await withFolderInUse(to, () => unpackAndMoveIntoPlace(inspected, members, options));
  } catch (error) {
    for (const folder of made) await rmdir(folder).catch(ignore);
    throw error;
  }
}

async function unpackAndMoveIntoPlace(
  inspected: Inspected,
  members: Members,
  options: ExtractOptions,
): Promise<Extracted> {
  const { to = '.', remove = false, maxSize, signal } = options;
  const { source } = inspected;
  // The outer folder is private. The inner folder may become the result, so it has an ordinary mode.
  const stage = hiddenPath(to);
  const stagingFolder = new StagingFolder(`${stage}/root`);
  const result: Extracted = { path: '', members: 0, bytes: 0, removed: false, warnings: [], lost: [] };
  const memberWarnings = new MemberWarnings();
  try {
    await mkdir(stage, 0o700).catch(cannot(`write in ${quote(to)}`));
    await mkdir(stagingFolder.root);
    const charge = await createBudget(to, maxSize);
    const unpacker = new Unpacker(stagingFolder, {
      durable: remove,
      signal,
      onBytes(count, hole) {
        charge(count, hole);
        result.bytes += count;
        options.onProgress?.(result);
      },
      onMember(member) {
        if (member.type !== 'special') result.members++;
        memberWarnings.note(member);
      },
    });
    if (!options.salvage || !inspected.archive) await unpacker.unpack(members);
    else if (await isBundleToSalvage(inspected)) result.lost = await salvageBundle(inspected, unpacker);
    else result.lost = await salvage(inspected, unpacker);
    if (result.lost.length > 0 && (await readdir(stagingFolder.root)).length === 0) throw nothingSalvaged(result.lost);
    // Unpacking has already read the entire archive, but an archive that will be deleted gets the full integrity check.
    if (remove) await checkIntegrity(inspected);
    else result.warnings.push(...(await checksumWarning(source)));
    if (remove) await syncFolders(stagingFolder.root);
    signal?.throwIfAborted();
    result.path = await moveIntoPlace(stagingFolder, unpacker, to, stemOf(source.name), options.subdir);
  } finally {
    await removeTree(stage).catch(ignore);
  }
  result.warnings = [...memberWarnings.warningsFor(source.name), ...result.warnings];
  if (!remove) return result;
  const reason = stagingFolder.hasReplacedData ? 'members replaced others' : memberWarnings.reasonToKeep;
  if (reason === undefined) await removeArchive(inspected, to, result);
  else result.warnings.push(`kept ${quote(storedFile(source).name)}, as ${reason}`);
  return result;
}

/** Without --remove, a `.sha256` that does not match is only a warning. */
async function checksumWarning(source: Source): Promise<string[]> {
  const stored = storedFile(source);
  try {
    await checkChecksum(stored.name, stored.read());
    return [];
  } catch (error) {
    return [firstCause(error, source.signal).message];
  }
}

async function syncFolders(folder: string): Promise<void> {
  for (const name of await readdir(rawPath(folder), 'buffer')) {
    const path = `${folder}/${decodeRaw(name)}`;
    if ((await lstat(rawPath(path))).isDirectory()) await syncFolders(path);
  }
  await syncFolder(folder);
}

/** Deletes the archive. The members are already in place, so a failure here is only a warning. */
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
