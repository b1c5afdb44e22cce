// Handles --schedule for an export. The job is checked first, so that mistakes are found before it ever runs.
import { fstatSync } from 'node:fs';
import { dirname } from 'node:path';
import { quote as shellQuote } from 'shlex';
import { attempt, usageError } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { DAY, HOUR } from '../../common/time.js';
import { formatDuration } from '../../common/units.js';
import { runExportWith } from '../../export/export.js';
import { readJob, type Job } from '../../export/job/job.js';
import type { ExportOptions } from '../../export/job/options.js';
import { isStream } from '../../export/job/previous-report.js';
import { canStart, startError, type Command } from '../../process/command.js';
import { findInterpreter } from '../../process/programs.js';
import { followLink } from '../../storage/target.js';
import { constantFolder, expandTemplate } from '../../template/expand.js';
import { commandLineWarnings } from '../line/warnings.js';
import { sayWarningOnce } from '../line/messages.js';
import type { CommandLine } from '../line/command-line.js';
import type { ScheduledJob } from '../schedule/job.js';
import type { When } from '../schedule/options.js';
import { schedule } from '../schedule/schedule.js';
import { identityWarnings, refuseDescriptors, refuseDryRun, refusePrompts } from '../schedule/unattended.js';

/** The suggested --late-after allows for one missed run, but at most this long, even for a weekly or monthly job. */
const MAX_GRACE_PERIOD = 2 * DAY;

export async function scheduleExport(options: Partial<ExportOptions>, when: When, line: CommandLine): Promise<void> {
  const job = readJob(options, sayWarningOnce);
  const needed = neededCommands(job);
  const commands = [...needed, ...job.onSuccess, ...job.onFailure];
  refuseDryRun(job.dryRun, 'export');
  if (job.stdin) throw usageError('a scheduled job has no stdin', 'Remove --stdin, and put the command after --.');
  refuseDescriptors(commands, [...job.recipient, ...job.identity]);

  // With --every, the dry run might be skipped before it checks that the command exists.
  const outcome = await runExportWith(
    { ...options, dryRun: true, every: undefined },
    { warnings: commandLineWarnings(line) },
  );
  outcome.warnings.forEach(sayWarningOnce);
  if (outcome.error) throw outcome.error;
  needed.forEach(requireProgram);
  if (job.skipUnchanged) await refusePrompts(job.identity, job.signal);

  const scheduled: ScheduledJob = {
    kind: 'export',
    subjects: [job.template.source],
    line,
    commands,
    paths: await foldersOf(job),
    hasOnFailure: job.onFailure.length > 0,
    hasAfter: job.after.length > 0,
    next: nextStep(job),
    hints: (period) => hintsFor(job, period, when),
  };
  await schedule(scheduled, when);
  shellWarnings(job).forEach(sayWarningOnce);
}

/** Returns the commands that the job cannot succeed without. */
function neededCommands({ command, compressionCmd, before, after, check, upload }: Job): Command[] {
  return [command, compressionCmd, ...before, ...after, ...check, ...upload].filter((one) => one !== undefined);
}

function requireProgram(command: Command): void {
  const interpreter = findInterpreter(command.program, command.env.PATH);
  if (!canStart(command) || interpreter?.isMissing) throw startError(command);
}

/** Returns the folders of the export and the report. Either file may be a symlink to another disk. */
async function foldersOf({ template, report }: Job): Promise<string[]> {
  const folders = [constantFolder(template).folder];
  const nextExport = expandTemplate(template, Date.now());
  const target = await followLink(nextExport);
  if (target !== nextExport) folders.push(dirname(target));
  if (report !== undefined && !(await isStream(expandHome(report)))) {
    folders.push(dirname(expandHome(report)), dirname(await followLink(expandHome(report))));
  }
  return folders;
}

function nextStep({ report, template }: Job): string {
  const folder = report === undefined ? template.folder : dirname(expandHome(report));
  return `to be told when this job fails or stops, schedule an alarm: arctee status ${shellQuote(folder)} -q --schedule daily`;
}

function hintsFor({ timeout, lateAfter, every, report }: Job, period: number, { units }: When): string[] {
  const hints: string[] = [];
  if (units !== undefined && timeout === undefined) {
    const fitting = formatDuration(Math.min(period / 2, HOUR));
    hints.push(`add --timeout ${fitting}. While a job hangs, its timer starts no other run`);
  }
  if (lateAfter === undefined) {
    const betweenExports = Math.max(period, every ?? 0);
    const fitting = formatDuration(betweenExports + Math.min(betweenExports, MAX_GRACE_PERIOD));
    const options = `${report === undefined ? '--report FILE in that folder, and ' : ''}--late-after ${fitting}`;
    hints.push(`add ${options}. arctee status then knows from the first day when this job is late`);
  }
  return hints;
}

/** Returns warnings about what the command gets from this shell, but will not get from cron or systemd. */
function shellWarnings({ identity, template }: Job): string[] {
  const warnings = identityWarnings(identity);
  const isLocal = template.segments.flat().some((part) => part.kind === 'time' && part.zone === 'local');
  if (process.env.TZ !== undefined && isLocal) {
    warnings.push("the scheduled job will not get TZ, so its file names will use the system's time zone");
  }
  if (attempt(() => fstatSync(0).isFile())) {
    warnings.push(
      'stdin is a file here, but the scheduled job gets no stdin. If the command needs it, name the file in the command',
    );
  }
  return warnings;
}
