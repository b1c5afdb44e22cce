// Checks what the tool has left at <output> and next to it.
import type { Stats } from 'node:fs';
import { opendir } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { ArcteeError, cannot } from '../../../common/errors.js';
import { quote } from '../../../common/text.js';
import { formatEnding } from '../../../formats/names.js';
import type { Command } from '../../../process/command.js';
import { entryAt } from '../../../storage/target.js';
import { OUTPUT } from '../../job/commands.js';
import type { ReadyJob } from '../../job/prepare.js';
import { findNeighbours, listNames, type Neighbours } from './neighbours.js';
import { hintOfOtherUser } from './other-user.js';

export interface ToolCallbacks {
  /** Is called if the tool has written nothing. It throws if the tool's exit status then counts as a failure. */
  onNothing: () => void;
  warn: (message: string) => void;
}

/** Returns the stats of <output>. Rejects unless that is one complete file, or a folder that can be packed. */
export async function findWritten(
  job: ReadyJob,
  path: string,
  command: Command,
  callbacks: ToolCallbacks,
): Promise<Stats> {
  const tool = quote(command.name);
  const failed = cannot(`read the command's ${OUTPUT}`);
  const entry = await entryAt(path).catch(failed);
  const neighbours = await findNeighbours(dirname(path), basename(path)).catch(failed);
  const isEmptyFolder = entry?.isDirectory() === true && !(await hasEntries(path).catch(failed));
  if (!entry || isEmptyFolder) callbacks.onNothing();
  if (!entry) throw await nothingWritten(command, neighbours);
  if (!entry.isFile() && !entry.isDirectory()) {
    throw rejected(`${tool} made ${OUTPUT} a link or a device, not a file`, 'Have it write the data itself there.');
  }
  if (entry.isDirectory() && !job.format.isTar) throw needsTarName(job, tool);
  if (isEmptyFolder)
    throw rejected(`${tool} made ${OUTPUT} a folder, and left it empty`, 'It may have failed and still exited 0.');
  if (neighbours.parts.length > 0) {
    const problem = `${tool} left ${listNames(neighbours.parts)} beside ${OUTPUT}, which is not complete without that`;
    throw rejected(
      problem,
      'Have it write one file: no split archive, and a database that it has closed. Or have it write a folder.',
    );
  }
  if (neighbours.others.length > 0)
    callbacks.warn(`${tool} also wrote ${listNames(neighbours.others)} beside ${OUTPUT}, which is not exported`);
  return entry;
}

async function hasEntries(folder: string): Promise<boolean> {
  const entries = await opendir(folder, { bufferSize: 1 });
  const first = await entries.read().finally(() => entries.close());
  return first !== null;
}

async function nothingWritten(command: Command, { parts, others }: Neighbours): Promise<ArcteeError> {
  const problem = `${quote(command.name)} wrote no file to ${OUTPUT}`;
  const there = [...parts, ...others];
  if (there.length > 0) {
    const hint = `Have it write to exactly that path. Or let it write a folder there, and end PATH in .tar or .tar.zst.`;
    return rejected(`${problem}, but only ${listNames(there)} beside it`, hint);
  }
  const defaultHint = 'Check that it writes to exactly that path. If it prints its export, drop --via-file.';
  return rejected(problem, (await hintOfOtherUser(command)) ?? defaultHint);
}

function needsTarName({ template }: ReadyJob, tool: string): ArcteeError {
  const ending = formatEnding(template.ending);
  const inTar = ending.replace(/^\.(zip|7z)/i, '.zst');
  const corrected = `${template.source.slice(0, template.source.length - ending.length)}.tar${inTar}`;
  return new ArcteeError('rejected', `${tool} made ${OUTPUT} a folder, which only a tar can hold`, {
    hint: `Make PATH ${quote(corrected)}.`,
    fix: { replace: template.source, with: corrected },
    isFinal: true,
  });
}

function rejected(message: string, hint: string): ArcteeError {
  return new ArcteeError('rejected', message, { hint });
}
