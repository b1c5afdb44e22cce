// This folder implements --via-file, for a tool that cannot write to stdout. The export is the file or folder that the
// tool writes to <output>. This file runs the tool in a private temporary folder, written.ts checks what the tool has
// written, and folder.ts packs a folder as a tar.
import { open } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { readRange, type Bytes } from '../../../common/bytes.js';
import { cannot, ignore } from '../../../common/errors.js';
import { Scope } from '../../../common/scope.js';
import { splitName } from '../../../formats/names.js';
import { fillIn, type Command } from '../../../process/command.js';
import { forwardToStderr } from '../../../process/forward.js';
import type { Producer } from '../../../process/run.js';
import { makePrivateFolder, removeTree } from '../../../storage/hidden.js';
import { scratchFolderFor } from '../../../storage/scratch.js';
import { entryAt } from '../../../storage/target.js';
import { OUTPUT } from '../../job/commands.js';
import type { ReadyJob } from '../../job/prepare.js';
import { checkWrittenOutput } from '../guards/check.js';
import { findWritten, type ToolCallbacks } from './written.js';

/** One try of the command. */
export interface ToolTry extends ToolCallbacks {
  scope: Scope;
  start(command: Command): Promise<Producer>;
}

/**
 * Runs the command until it ends, and returns the bytes that it has written. Each try gets a new temporary folder,
 * which is removed when the try ends.
 */
export async function runViaFile(job: ReadyJob, given: Command, attempt: ToolTry): Promise<Bytes> {
  const { scope, warn } = attempt;
  const { signal } = scope;
  const folder = await makePrivateFolder(await scratchFolderFor(job.folder));
  // Remove the folder only after the command has stopped and its file is closed.
  const openResources = new Scope();
  scope.onClose(async () => {
    await openResources.close();
    await removeTree(folder).catch(ignore);
  });
  const began = await timeOnDisk(folder);
  const path = join(folder, `output${extensionFor(job.format.ending)}`);
  const command = fillIn(given, OUTPUT, path);
  signal.throwIfAborted();
  const producer = await attempt.start(command);
  openResources.onClose(() => producer.close());
  await forwardToStderr(producer.output, job.stderr, signal);

  const written = await findWritten(job, path, command, attempt);
  await checkWrittenOutput(job, path, signal);
  if (written.isDirectory()) {
    const { packFolder } = await import('./folder.js');
    return packFolder(path, { normaliseTimesFrom: job.skipUnchanged ? began : undefined, signal, warn });
  }
  const file = await open(path).catch(cannot(`read the command's ${OUTPUT}`));
  openResources.onClose(() => file.close().catch(ignore));
  const { size } = await file.stat();
  return readRange(file, 0, size, signal);
}

/**
 * Returns the extension for <output>. Many tools choose their format by the extension, and zip adds `.zip` to a name
 * that has none.
 */
function extensionFor(ending: string): string {
  const { stem, container } = splitName(ending);
  const extension = container ? `.${container.extensions[0]}` : extname(`name${stem}`);
  return /^\.\w+$/.test(extension) ? extension : '';
}

/**
 * Returns the current time by the file system's clock, from the mtime of a folder that was just created. A file
 * server's clock may differ from this machine's.
 */
async function timeOnDisk(folder: string): Promise<number | undefined> {
  const stats = await entryAt(folder).catch(ignore);
  return stats?.mtimeMs;
}
