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

/** A job that has passed every check that is possible before its command runs, with the tools and folders it needs. */
export interface ReadyJob extends Job, Destination {
  encoder: Encoder;
  encryption?: Encryption;
  /** The secret keys with which `skipUnchanged` reads an encrypted export. */
  identities: Identity[];
  /** Where the stderr of the user's programs goes. */
  stderr: Stdio;
}

/**
 * Makes the early checks. Mistakes in the options are reported first, and then anything that the machine lacks. Only
 * the last step may change the disk.
 */
export async function prepareJob(job: Job, stderr: Stdio): Promise<ReadyJob> {
  // Detect a stalled mount first. The later checks could miss it, because their calls may be answered from a cache.
  await withDestinationLimit(job, pingFolder(job.template.folder));
  // The export must not fail because the report's mount has stalled. The report's path is checked again before the
  // report is written.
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

/**
 * Reads the keys for `skipUnchanged`. ARCTEE_IDENTITY may be meant for other jobs, so it is used only if this job may
 * encrypt.
 */
async function prepareIdentities(job: Job, signal: AbortSignal): Promise<Identity[]> {
  const mayEncrypt = job.recipient.length > 0 || hasAgeExtension(job.template.source);
  const names = mayEncrypt ? identityNames(job.identity) : job.identity;
  if (!job.skipUnchanged || names.length === 0) return [];
  const { identities, warnings } = await readIdentities(names, signal);
  for (const warning of warnings) job.warn(warning);
  return identities;
}

/**
 * Throws if the helper cannot be started. The kind is `system`, because the exit codes 126 and 127 would suggest that
 * the export's own command could not be started.
 */
function requireHelper(helper: Command, flag: string): void {
  if (canStart(helper)) return;
  const { message, hint } = startError(helper);
  throw new ArcteeError('system', `${flag}: ${message}`, { hint });
}
