import { ArcteeError } from '../../common/errors.js';
import { prepareEncryption, type Encryption } from '../../formats/age/age.js';
import { hasAgeExtension, withoutAgeExtension } from '../../formats/age/header.js';
import { identityNames, readIdentities, type Identities, type Identity } from '../../formats/age/identities.js';
import { checkTuning, createEncoder, type Encoder } from '../../formats/encoder.js';
import { parseEncoding, splitName } from '../../formats/names.js';
import { checkRules } from '../../retention/policy.js';
import type { Stdio } from '../../process/child.js';
import { canStart, parseCommand, startError, type Command } from '../../process/command.js';
import { parseTemplate, type Template } from '../../template/parse.js';
import { prepareDestination, type Destination } from './destination.js';
import { checkHooks } from '../after/hooks.js';
import { listCommands } from './commands.js';
import type { ExportOptions } from './options.js';
import { checkLinkPath, checkReportPath } from './side-paths.js';

/** An export that has passed every check that can be made before its command runs. */
export interface Job extends Destination {
  options: ExportOptions;
  template: Template;
  /** The end of the name that tells the format, less any `.age` that `encryption` accounts for. */
  ending: string;
  /** Missing under `stdin`. */
  command?: Command;
  checks: Command[];
  encoder: Encoder;
  /** The `--ccmd`. */
  filter?: Command;
  encryption?: Encryption;
  /** For `skipUnchanged`. */
  identities: Identity[];
  /** Doubts about the keys. */
  warnings: string[];
  /** For the user's programs. */
  stderr: Stdio;
}

/** Mistakes in the options come first, then what the machine lacks. Only the last step may change the disk. */
export async function prepareJob(options: ExportOptions, stderr: Stdio, signal: AbortSignal): Promise<Job> {
  const { compression, recipient } = options;
  const template = parseTemplate(options.path);
  const ending = recipient === undefined ? template.ending : withoutAgeExtension(template.ending);
  checkRules(options, template);
  const command = options.stdin ? undefined : parseCommand(options.command ?? [], 'the command');
  const filter = options.compressionCmd ? parseCommand(options.compressionCmd, '--ccmd') : undefined;
  const checks = listCommands(options.check).map((words) => parseCommand(words, '--check'));
  checkHooks(options);
  // A --ccmd takes the place of the format that the name asks for.
  const named = filter ? {} : splitName(ending);
  const encoding = compression === undefined ? named : parseEncoding(compression);
  checkTuning(encoding, options);
  await checkReportPath(options);
  await checkLinkPath(options);
  const encryption = recipient === undefined ? undefined : await prepareEncryption([recipient].flat(), signal);
  const { identities, warnings: identityWarnings } = await prepareIdentities(options, signal);
  const warnings = [...(encryption?.warnings ?? []), ...identityWarnings];

  if (filter) requireHelper(filter, '--ccmd');
  for (const check of checks) requireHelper(check, '--check');
  const encoder = await createEncoder(encoding, options, compression === undefined, signal);
  signal.throwIfAborted();
  const destination = await prepareDestination(template, options);
  return {
    options,
    template,
    ending,
    command,
    checks,
    encoder,
    filter,
    encryption,
    identities,
    warnings,
    stderr,
    ...destination,
  };
}

/** ARCTEE_IDENTITY may be set for other jobs, so it is read only if this one may encrypt. */
async function prepareIdentities(options: ExportOptions, signal: AbortSignal): Promise<Identities> {
  const mayEncrypt = options.recipient !== undefined || hasAgeExtension(options.path);
  const names = mayEncrypt ? identityNames(options.identity) : [options.identity ?? []].flat();
  return options.skipUnchanged && names.length > 0 ? readIdentities(names, signal) : { identities: [], warnings: [] };
}

/** 126 and 127 speak of the export's own command alone. */
function requireHelper(helper: Command, flag: string): void {
  if (canStart(helper)) return;
  const { message, hint } = startError(helper);
  throw new ArcteeError('system', `${flag}: ${message}`, { hint });
}
