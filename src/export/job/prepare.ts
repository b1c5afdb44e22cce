import { ArcteeError } from '../../common/errors.js';
import { tolerateStall, withinLimit } from '../../common/stall.js';
import { prepareEncryption, type Encryption } from '../../formats/age/age.js';
import { hasAgeExtension } from '../../formats/age/header.js';
import { identityNames, readIdentities, type Identity } from '../../formats/age/identities.js';
import { createEncoder, type Encoder } from '../../formats/encoder.js';
import type { Stdio } from '../../process/child.js';
import { canStart, startError, type Command } from '../../process/command.js';
import { pingFolder } from '../../storage/stall.js';
import { prepareDestination, type Destination } from './destination.js';
import { SHORTEST_LIMIT, withDestinationLimit, withEarlyLimit } from './early-limit.js';
import type { Job } from './job.js';
import { checkSidePaths } from './side-paths.js';

/** A job that has passed every check that can be made before its command runs, with what it needs of the machine. */
export interface ReadyJob extends Job, Destination {
  encoder: Encoder;
  encryption?: Encryption;
  /** For `skipUnchanged`. */
  identities: Identity[];
  /** For the user's programs. */
  stderr: Stdio;
}

/** Mistakes in the options come first, then what the machine lacks. Only the last step may change the disk. */
export async function prepareJob(job: Job, stderr: Stdio): Promise<ReadyJob> {
  // The later checks may be answered from a cache, even by a mount that has stalled.
  await withDestinationLimit(job, pingFolder(job.template.folder));
  // A report on a mount that has stalled must not cost the export. Its path is checked again before it is written.
  await withinLimit(checkSidePaths(job), SHORTEST_LIMIT).catch(tolerateStall);
  const tools = await withEarlyLimit(job, (signal) => prepareTools(job, signal));
  job.signal?.throwIfAborted();
  const destination = await withDestinationLimit(job, prepareDestination(job));
  return { ...job, ...tools, ...destination, stderr };
}

async function prepareTools(
  job: Job,
  signal: AbortSignal,
): Promise<Pick<ReadyJob, 'encoder' | 'encryption' | 'identities'>> {
  const { recipient, compressionCmd, check, format } = job;
  const encryption = recipient.length > 0 ? await prepareEncryption(recipient, signal) : undefined;
  for (const warning of encryption?.warnings ?? []) job.warn(warning);
  const identities = await prepareIdentities(job, signal);
  if (compressionCmd) requireHelper(compressionCmd, '--ccmd');
  for (const helper of check) requireHelper(helper, '--check');
  const encoder = await createEncoder(format.encoding, format.tuning, format.chosenBy === 'name', signal);
  return { encoder, encryption, identities };
}

/** ARCTEE_IDENTITY may be set for other jobs, so it is read only if this one may encrypt. */
async function prepareIdentities(job: Job, signal: AbortSignal): Promise<Identity[]> {
  const mayEncrypt = job.recipient.length > 0 || hasAgeExtension(job.template.source);
  const names = mayEncrypt ? identityNames(job.identity) : job.identity;
  if (!job.skipUnchanged || names.length === 0) return [];
  const { identities, warnings } = await readIdentities(names, signal);
  for (const warning of warnings) job.warn(warning);
  return identities;
}

/** 126 and 127 speak of the export's own command alone. */
function requireHelper(helper: Command, flag: string): void {
  if (canStart(helper)) return;
  const { message, hint } = startError(helper);
  throw new ArcteeError('system', `${flag}: ${message}`, { hint });
}
