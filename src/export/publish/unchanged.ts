import { dirname } from 'node:path';
import { sameBytes } from '../../common/byte-reader.js';
import { peek, type Bytes } from '../../common/bytes.js';
import { ArcteeError } from '../../common/errors.js';
import { Scope } from '../../common/scope.js';
import { decryptSource } from '../../content/decrypt.js';
import { inspect, type Inspected } from '../../content/inspect.js';
import { checkIntegrity } from '../../content/integrity.js';
import { readContent } from '../../content/read-content.js';
import { openSource, spoolSource, storedFile, type Source } from '../../content/source.js';
import { withoutArmor } from '../../formats/age/armor.js';
import { AGE_HEAD, describeRecipients, isEncrypted } from '../../formats/age/header.js';
import type { Identity } from '../../formats/age/identities.js';
import { findExports, findNewest } from '../../history/exports.js';
import { writeChecksum } from '../../storage/checksum.js';
import { syncFolder } from '../../storage/folders.js';
import type { Captured } from '../capture/captured.js';
import type { ReadyJob } from '../job/prepare.js';
import type { Stored } from './stored.js';

/**
 * With `skipUnchanged`, returns the newest export if it is intact and has the same content as the new output. Otherwise
 * returns undefined.
 */
export async function findUnchanged(job: ReadyJob, captured: Captured): Promise<Stored | undefined> {
  if (!job.skipUnchanged) return undefined;
  const scope = new Scope();
  try {
    const newest = findNewest(await findExports(job.template));
    if (!newest?.certain) return undefined;
    const { path } = newest.found;
    const stored = await openSource(path, job.signal);
    scope.onClose(() => stored.close());
    const open = (source: Source): Promise<Inspected> => inspectDecrypted(source, job.identities, scope);
    const earlier = await open(stored);
    if (!(await hasSameContent(job, earlier, captured, open))) return undefined;
    const { checksum } = await checkIntegrity(earlier);
    await reuseExport(stored, job.mode, job.checksum && !checksum);
    return { status: 'unchanged', path, size: stored.stats.size, ms: Date.now(), isEmpty: captured.isEmpty };
  } catch (error) {
    // Whatever the error is, it is safe to write a new file instead of reusing the earlier one.
    job.signal?.throwIfAborted();
    const mayBeKeysFault = job.identities.length > 0 && error instanceof ArcteeError && error.kind !== 'damaged';
    if (mayBeKeysFault) job.warn(`--skip-unchanged could not compare: ${error.message}`);
    return undefined;
  } finally {
    await scope.close();
  }
}

async function inspectDecrypted(source: Source, identities: Identity[], scope: Scope): Promise<Inspected> {
  const inspected = await inspect(source);
  if (!inspected.isEncrypted || identities.length === 0) return inspected;
  const decrypted = await decryptSource(source, identities);
  scope.onClose(() => decrypted.close());
  return inspect(decrypted);
}

/** Gives the earlier file the mode, flush and checksum that a new file would get, because exit 0 vouches for it. */
async function reuseExport(earlier: Source, mode: number | undefined, needsChecksum: boolean): Promise<void> {
  const { handle, name, stats } = earlier;
  if (mode !== undefined && mode !== (stats.mode & 0o7777)) await handle.chmod(mode);
  // The program that wrote the file may not have flushed it.
  await handle.sync();
  await syncFolder(dirname(name));
  if (needsChecksum) await writeChecksum(name, handle, earlier.read());
}

async function hasSameContent(
  job: ReadyJob,
  earlier: Inspected,
  captured: Captured,
  open: (source: Source) => Promise<Inspected>,
): Promise<boolean> {
  const { output, needsPacking } = captured;
  const stored = storedFile(earlier.source);
  const { name, signal } = stored;
  // An encrypted archive must be packed before the comparison, because only its age header shows the recipients.
  const file = needsPacking && job.encryption ? await captured.fileFor(job, name) : output;
  if (!(await haveSameReaders(stored.read(), file.read(signal)))) return false;
  if (needsPacking) return sameBytes(output.read(signal), readContent(earlier));
  const fresh = await spoolSource(output, name, signal);
  const isIdentical = stored.stats.size === output.size && (await sameBytes(stored.read(), fresh.read()));
  if (isIdentical) return true;
  // Compare the decoded content. The command may compress its own output, and gzip puts a timestamp in it.
  const freshFile = await open(fresh);
  return sameBytes(earlier.bytes(), freshFile.bytes());
}

/**
 * Returns true if neither file is encrypted, or if both age headers describe the same recipients. A header shows only
 * the kind of each key, and a short tag for an SSH key.
 */
async function haveSameReaders(a: Bytes, b: Bytes): Promise<boolean> {
  const readersOf = async (bytes: Bytes): Promise<string> => {
    const start = await peek(bytes, (head) => head.length >= AGE_HEAD);
    if (!isEncrypted(start.head)) return 'anyone';
    const recipients = await describeRecipients(withoutArmor(start.bytes));
    return recipients.join();
  };
  return (await readersOf(a)) === (await readersOf(b));
}
