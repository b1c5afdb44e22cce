// --schedule on an export's line: what would fail at night fails now.
import { dirname } from 'node:path';
import { quote as shellQuote } from 'shlex';
import { usageError } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { runExportWith } from '../../export/export.js';
import { readJob, type Job } from '../../export/job/job.js';
import type { ExportOptions } from '../../export/job/options.js';
import { readIdentities } from '../../formats/age/identities.js';
import { canStart, startError, type Command } from '../../process/command.js';
import { findInterpreter } from '../../process/programs.js';
import { doubtLine } from '../line/doubts.js';
import { sayWarningOnce } from '../line/messages.js';
import type { CommandLine } from '../line/spellings.js';
import { schedule } from '../schedule/schedule.js';

export async function scheduleExport(
  options: Partial<ExportOptions>,
  when: { schedule: string; units?: string },
  line: CommandLine,
): Promise<void> {
  const job = readJob(options, sayWarningOnce);
  refuseWhatNeedsAPerson(job);
  // Under --every, the dry run might stop before it has looked for the command.
  const outcome = await runExportWith({ ...options, dryRun: true, every: undefined }, { warnings: doubtLine(line) });
  outcome.warnings.forEach(sayWarningOnce);
  if (outcome.error) throw outcome.error;
  neededCommands(job).forEach(requireProgram);
  await refusePrompts(job);

  const programs = allCommands(job).flatMap(programsOf);
  await schedule({ kind: 'export', subject: job.template.source, line, programs, next: nextStep(job) }, when);
  doubtVariables(job).forEach(sayWarningOnce);
}

/** Those without which the job fails. */
function neededCommands({ command, compressionCmd, before, after, check, upload }: Job): Command[] {
  return [command, compressionCmd, ...before, ...after, ...check, ...upload].filter((one) => one !== undefined);
}

function allCommands(job: Job): Command[] {
  return [...neededCommands(job), ...job.onSuccess, ...job.onFailure];
}

function refuseWhatNeedsAPerson(job: Job): void {
  if (job.dryRun)
    throw usageError('with --dry-run, the scheduled job would never export', 'Drop it: --schedule runs nothing.');
  if (job.stdin) throw usageError('a scheduled job has no stdin', 'Drop --stdin, and put the command after --.');
  const isOurPipe = (name: string): boolean => /^\/(dev\/(fd\/|stdin$)|proc\/self\/)/.test(name);
  if (
    allCommands(job).some((one) => one.descriptors.length > 0) ||
    [...job.recipient, ...job.identity].some(isOurPipe)
  ) {
    throw usageError(
      'the line names a file descriptor of this shell, as <(...) does, and a scheduled job will not have that',
      'Name a file, or put the line in a script and schedule that.',
    );
  }
}

function requireProgram(command: Command): void {
  const interpreter = findInterpreter(command.program, command.env.PATH);
  if (!canStart(command) || interpreter?.isMissing) throw startError(command);
}

async function refusePrompts({ skipUnchanged, identity, signal }: Job): Promise<void> {
  if (!skipUnchanged || identity.length === 0) return;
  const { identities } = await readIdentities(identity, signal);
  if (identities.some(({ prompts }) => !prompts)) return;
  throw usageError('the identity needs a passphrase or a touch, and nobody will be there', 'Give a key that does not.');
}

/** An argument may be a program too, as after `nice` or `sudo`. */
function programsOf({ program, args, env }: Command): string[] {
  const words = [program, ...args].flatMap((word) => word.split(/[\s;|&()]+/));
  const interpreters = words.flatMap((word) => findInterpreter(word, env.PATH)?.name ?? []);
  return [...words, ...interpreters].filter((name) => /^[\w.+-]+$/.test(name));
}

function nextStep({ report, template }: Job): string {
  const folder = report === undefined ? template.folder : dirname(expandHome(report));
  const alarm = `for an alarm: arctee status ${shellQuote(folder)} -q --schedule daily`;
  return report === undefined ? `${alarm}. It sees failures only if this job has a --report there` : alarm;
}

function doubtVariables({ identity, template }: Job): string[] {
  const doubts: string[] = [];
  if (process.env.ARCTEE_IDENTITY && identity.length === 0) {
    doubts.push('ARCTEE_IDENTITY will not reach the job. If it needs the key, add --identity FILE');
  }
  const isLocal = template.segments.flat().some((part) => part.kind === 'time' && part.zone === 'local');
  if (process.env.TZ !== undefined && isLocal)
    doubts.push("TZ will not reach the job, so its names will have the system's zone");
  return doubts;
}
