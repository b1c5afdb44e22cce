// Handles --schedule for the verbs. The verb's own work is not done, but the job is checked, so that a mistake is found
// before the first scheduled run.
import { stat } from 'node:fs/promises';
import { cannot } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { quote } from '../../common/text.js';
import { checkCompaction } from '../../compact/compact.js';
import type { CompactOptions } from '../../compact/options.js';
import { findExports } from '../../history/exports.js';
import { canStart, startError } from '../../process/command.js';
import type { VerifyOptions } from '../../reading/verify.js';
import type { Hooks } from '../../status/hooks.js';
import type { Status } from '../../status/status.js';
import { asTemplate } from '../../template/as-template.js';
import { constantFolder } from '../../template/expand.js';
import type { Template } from '../../template/parse.js';
import { sayWarning } from '../line/messages.js';
import type { CommandLine } from '../line/command-line.js';
import type { When } from './options.js';
import { schedule } from './schedule.js';
import { identityWarnings, refuseDescriptors, refuseDryRun, refusePrompts } from './unattended.js';

export interface Request {
  line: CommandLine;
  when: When;
}

const TEST_THE_ALARM =
  'to test the alarm, run arctee FOLDER/test --report FOLDER/test.json -- false. Delete test.json once the alarm has reached you';

export async function scheduleStatus(
  places: string[],
  status: Status,
  hooks: Hooks,
  { line, when }: Request,
): Promise<void> {
  const commands = [...hooks.onFailure, ...hooks.onSuccess];
  refuseDescriptors(commands, places);
  if (status.errors[0]) throw status.errors[0];
  const hasOnFailure = hooks.onFailure.length > 0;
  await schedule({ kind: 'status', subjects: places, line, commands, hasOnFailure, next: TEST_THE_ALARM }, when);
  for (const command of commands) if (!canStart(command)) sayWarning(startError(command).message);
  if (status.series.length === 0)
    sayWarning('there are no exports yet. Until there are some, status will report that as a problem');
  if (!hooks.quiet) sayWarning('without -q it prints the table on every run, whether or not there is a problem');
}

export async function scheduleCompact(source: string, options: CompactOptions, { line, when }: Request): Promise<void> {
  refuseDryRun(options.dryRun, 'compact');
  const { template, warnings } = await checkCompaction(source, options);
  await schedule({ kind: 'compact', subjects: [source], line, paths: [constantFolder(template).folder] }, when);
  warnings.forEach(sayWarning);
  await warnOfNoExports(template);
}

/** Schedules prune. `warning`, if given, says why prune would delete nothing today. */
export async function schedulePrune(
  template: Template,
  warning: string | undefined,
  { line, when }: Request,
): Promise<void> {
  await schedule({ kind: 'prune', subjects: [template.source], line, paths: [constantFolder(template).folder] }, when);
  if (warning !== undefined) sayWarning(warning);
  await warnOfNoExports(template);
}

export async function scheduleVerify(files: string[], options: VerifyOptions, { line, when }: Request): Promise<void> {
  const identity = [options.identity ?? []].flat();
  refuseDescriptors([], [...files, ...identity]);
  await refusePrompts(identity);
  const paths: string[] = [];
  const templates: Template[] = [];
  for (const file of files) {
    const template = await asTemplate(file);
    const path = template?.folder ?? expandHome(file);
    await stat(path).catch(cannot(`look at ${quote(path)}`));
    if (template) templates.push(template);
    paths.push(template ? constantFolder(template).folder : path);
  }
  await schedule({ kind: 'verify', variant: options.all ? 'all' : undefined, subjects: files, line, paths }, when);
  identityWarnings(identity).forEach(sayWarning);
  for (const template of templates) await warnOfNoExports(template);
}

async function warnOfNoExports(template: Template): Promise<void> {
  const exports = await findExports(template);
  if (exports.length === 0)
    sayWarning(`${quote(template.source)} has no exports yet. Check that it is the job's template`);
}
