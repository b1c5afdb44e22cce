// --via-file: for a tool that cannot write to stdout, the export is the file that it writes.
import { lstat, open } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { readRange, type Bytes } from '../../common/bytes.js';
import { ArcteeError, cannot, ignore, tolerate } from '../../common/errors.js';
import { Scope } from '../../common/scope.js';
import { quote } from '../../common/text.js';
import { splitName } from '../../formats/names.js';
import { fillIn, type Command } from '../../process/command.js';
import { forwardToStderr } from '../../process/forward.js';
import type { Producer } from '../../process/run.js';
import { makePrivateFolder, removeTree } from '../../storage/hidden.js';
import { OUTPUT } from '../job/commands.js';
import type { ReadyJob } from '../job/prepare.js';

/** Runs the command to its end, and returns the content of its file. Each try has a new folder, which goes with it. */
export async function runViaFile(
  job: ReadyJob,
  given: Command,
  scope: Scope,
  start: (command: Command) => Promise<Producer>,
): Promise<Bytes> {
  const folder = await makePrivateFolder(job.folder);
  // The folder goes only once the command has stopped and its file is closed.
  const users = new Scope();
  scope.onClose(async () => {
    await users.close();
    await removeTree(folder).catch(ignore);
  });
  const path = join(folder, `output${extensionFor(job.format.ending)}`);
  const command = fillIn(given, OUTPUT, path);
  const producer = await start(command);
  users.onClose(() => producer.close());
  await forwardToStderr(producer.output, job.stderr, scope.signal);
  await requireFile(path, command);
  const file = await open(path).catch(cannot(`read the command's ${OUTPUT}`));
  users.onClose(() => file.close().catch(ignore));
  const { size } = await file.stat();
  return readRange(file, 0, size, scope.signal);
}

/** Many tools choose their format by the extension, and zip adds its own to a name that has none. */
function extensionFor(ending: string): string {
  const { stem, container } = splitName(ending);
  const extension = container ? `.${container.extensions[0]}` : extname(`name${stem}`);
  return /^\.\w+$/.test(extension) ? extension : '';
}

async function requireFile(path: string, { name }: Command): Promise<void> {
  const entry = await lstat(path).catch(tolerate('ENOENT'));
  if (entry?.isFile()) return;
  if (!entry) {
    throw new ArcteeError('rejected', `${quote(name)} wrote no file to ${OUTPUT}`, {
      hint: 'Check that it takes that path as it is. If it prints its export, drop --via-file.',
    });
  }
  throw new ArcteeError(
    'rejected',
    `${quote(name)} made ${OUTPUT} ${entry.isDirectory() ? 'a folder' : 'a link or a device'}, not a file`,
    {
      hint: 'Choose a format of the tool that is one file.',
    },
  );
}
