// This folder implements --schedule, which turns the typed command line into a crontab line or systemd units.
//
// verbs.ts and ../export/schedule.ts check the job, and then call `schedule` in this file. when.ts works out the times,
// and launch.ts the folder, environment and arguments. crontab.ts and units.ts format the result, write-units.ts saves
// the units, and warnings.ts lists what may go wrong later.
import { quote } from '../../common/text.js';
import { sayWarning } from '../line/messages.js';
import { printLine, say } from '../terminal/output.js';
import { crontabLine, fitsCrontab } from './crontab.js';
import { defaultTimeOf, type ScheduledJob } from './job.js';
import { launchOf, withShortPath, type Launch } from './launch.js';
import type { When } from './options.js';
import { cronWarnings, launchWarnings, unitWarnings } from './warnings.js';
import { describeTiming, timingOf, type Timing } from './when.js';
import { writeUnits } from './write-units.js';

const SHORTENED = 'PATH is too long for a crontab, so the line has only the folders of the programs that it names';

export async function schedule(job: ScheduledJob, when: When): Promise<void> {
  const timing = timingOf(when.schedule, defaultTimeOf(job));
  const launch = launchOf(job);
  const { units } = when;
  const warnings =
    units === undefined ? printCrontabLine(job, timing, launch) : await printUnitLines(job, timing, launch, units);
  say(
    `it will run ${describeTiming(timing)} in ${quote(launch.folder)}, with this PATH but no other variable of this shell`,
  );
  if (job.next !== undefined) say(job.next);
  for (const hint of job.hints?.(timing.period) ?? []) say(`hint: ${hint}`);
  [...launchWarnings(launch, timing), ...warnings].forEach(sayWarning);
}

/** Prints the crontab line, and returns the warnings that apply to cron. */
function printCrontabLine(job: ScheduledJob, timing: Timing, launch: Launch): string[] {
  const fits = fitsCrontab(launch);
  printLine(crontabLine(timing, fits ? launch : withShortPath(launch, job.commands ?? [])));
  say(
    'nothing is installed yet: run crontab -e and add that line. To get its output by mail, put MAILTO=you@example.org above it',
  );
  return fits ? cronWarnings(job) : [SHORTENED, ...cronWarnings(job)];
}

/** Writes the units, prints the commands that start the timer, and returns the warnings that apply to systemd. */
async function printUnitLines(job: ScheduledJob, timing: Timing, launch: Launch, folder: string): Promise<string[]> {
  const written = await writeUnits(folder, job, timing, launch);
  say(`wrote ${written.paths.map(quote).join(' and ')}`);
  written.lines.forEach(printLine);
  const aboutLingering = written.isSystemUnit
    ? ''
    : '. The last line turns on lingering, which keeps your timers running after you log out';
  say(`nothing is started yet: run those lines${aboutLingering}`);
  return unitWarnings(job, written);
}
