import { ArcteeError } from '../common/errors.js';
import { isWordList } from '../common/option-types.js';
import { checkTuning, createEncoder, type Encoder } from '../formats/encoder.js';
import { parseEncoding, splitName } from '../formats/names.js';
import { checkRules } from '../history/rules.js';
import type { Stdio } from '../process/child.js';
import { canStart, parseCommand, startError, type Command } from '../process/command.js';
import { parseTemplate, type Template } from '../template/parse.js';
import { prepareDestination, type Destination } from './destination.js';
import type { ExportOptions } from './options.js';
import { checkReportPath } from './report.js';

/** An export that has passed every check that can be made before its command runs. */
export interface Job extends Destination {
  options: ExportOptions;
  template: Template;
  /** Missing under `stdin`. */
  command?: Command;
  checks: Command[];
  /** The `--ccmd`. */
  filter?: Command;
  encoder: Encoder;
  /** For the user's programs. */
  stderr: Stdio;
}

/** Mistakes in the options come first, then what the machine lacks. Only the last step may change the disk. */
export async function prepareJob(options: ExportOptions, stderr: Stdio): Promise<Job> {
  const template = parseTemplate(options.path);
  checkRules(options, template);
  const command = options.stdin ? undefined : parseCommand(options.command ?? [], 'the command');
  const filter = options.compressionCmd ? parseCommand(options.compressionCmd, '--ccmd') : undefined;
  const checks = checksOf(options).map((words) => parseCommand(words, '--check'));
  const { compression } = options;
  const encoding = compression === undefined ? splitName(template.ending) : parseEncoding(compression);
  checkTuning(encoding, options);
  await checkReportPath(options);

  if (filter) requireHelper(filter, '--ccmd');
  for (const check of checks) requireHelper(check, '--check');
  const encoder = await createEncoder(filter ? {} : encoding, options, compression === undefined);
  const destination = await prepareDestination(template, options);
  return { options, template, command, checks, filter, encoder, stderr, ...destination };
}

function checksOf({ check }: ExportOptions): readonly (readonly string[])[] {
  if (!check) return [];
  return isWordList(check) ? [check] : (check as string[][]);
}

/** 126 and 127 speak of the export's own command alone. */
function requireHelper(helper: Command, flag: string): void {
  if (canStart(helper)) return;
  const { message, hint } = startError(helper);
  throw new ArcteeError('system', `${flag}: ${message}`, { hint });
}
