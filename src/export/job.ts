import { ArcteeError } from '../common/errors.js';
import { checkTuning, createEncoder, type Encoder } from '../formats/encoder.js';
import { parseEncoding, splitName } from '../formats/names.js';
import { checkRules } from '../history/rules.js';
import type { Stdio } from '../process/child.js';
import { canStart, parseCommand, startError, type Command } from '../process/command.js';
import { describeOrderFlaw } from '../template/mend-order.js';
import { parseTemplate, type Template } from '../template/parse.js';
import { checkOptions } from './check-options.js';
import { prepareDestination, type Destination } from './destination.js';
import type { ExportOptions } from './options.js';
import type { ExportOutcome } from './outcome.js';

/** An export that has passed every check that can be made before its command runs. */
export interface Job extends Destination {
  options: ExportOptions;
  /** Filled in as the export goes. */
  outcome: ExportOutcome;
  template: Template;
  /** Missing under `stdin`. */
  command?: Command;
  check?: Command;
  custom?: Command;
  encoder: Encoder;
  /** For the user's programs. */
  stderr: Stdio;
  prunes: boolean;
}

/** Mistakes in the options come first, then what the machine lacks. Only the last step may change the disk. */
export async function prepareJob(options: ExportOptions, outcome: ExportOutcome, stderr: Stdio): Promise<Job> {
  checkOptions(options);
  const template = parseTemplate(options.path);
  const prunes = checkRules(options, template);
  const command = options.stdin ? undefined : parseCommand(options.command ?? [], 'the command');
  const custom = options.compressionCmd && parseCommand(options.compressionCmd, '--ccmd');
  const check = options.check && parseCommand(options.check, '--check');
  const { compression } = options;
  const encoding = compression === undefined ? splitName(template.ending) : parseEncoding(compression);
  checkTuning(encoding, options);
  if (options.report !== undefined) await (await import('./report.js')).checkReportPath(options.report, options.path);

  const flaw = describeOrderFlaw(template);
  // With retention, this comes as the reason why nothing was deleted.
  if (flaw !== undefined && !prunes) outcome.warnings.push(flaw);
  requireHelper(custom, '--ccmd');
  requireHelper(check, '--check');
  const encoder = await createEncoder(custom ? {} : encoding, options, compression === undefined);
  const destination = await prepareDestination(template, options);
  return { options, outcome, template, command, check, custom, encoder, ...destination, stderr, prunes };
}

/** 126 and 127 speak of the export's own command alone. */
function requireHelper(helper: Command | undefined, flag: string): void {
  if (!helper || canStart(helper)) return;
  const { message, hint } = startError(helper);
  throw new ArcteeError('system', `${flag}: ${message}`, { hint });
}
