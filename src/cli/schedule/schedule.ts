// Turns a line that has passed its checks into a crontab line, or into systemd units.
import { quote } from '../../common/text.js';
import { sayWarning } from '../line/messages.js';
import type { CommandLine } from '../line/spellings.js';
import { printLine, say } from '../terminal/output.js';
import { crontabLine, fitsCrontab } from './crontab.js';
import { doubtCron, doubtLaunch } from './doubts.js';
import { launchOf, withShortPath, type Launch } from './launch.js';
import { describeTiming, hashOf, timingOf, type Timing } from './when.js';
import { writeUnits } from './write-units.js';

export interface Scheduled {
  kind: 'export' | 'status';
  /** The template, or the places that `status` looks at, as typed. */
  subject: string;
  line: CommandLine;
  /** The words that may be programs which it starts. */
  programs: string[];
  /** The step after this one. */
  next: string;
}

/** The exports are done by morning. No zone changes its clocks at these hours. */
const USUAL_HOURS = { export: 4, status: 9 };
const LONGEST_SLUG = 40;
const SHORTENED = 'PATH is too long for a crontab, so the line has only the folders of the programs that it names';
const NO_MAIL =
  "systemd sends no mail: a problem shows only as a failed unit. To hear of it, ping a monitor, as in the manual's recipes";

export async function schedule(job: Scheduled, options: { schedule: string; units?: string }): Promise<void> {
  const timing = timingOf(options.schedule, job.subject, USUAL_HOURS[job.kind]);
  const launch = launchOf(job.line);
  const { units } = options;
  const doubts =
    units === undefined ? printCrontabLine(job, timing, launch) : await printUnitLines(job, timing, launch, units);
  say(
    `it will run ${describeTiming(timing)} in ${quote(launch.folder)}, with this PATH but no other variable of this shell`,
  );
  say(job.next);
  [...doubtLaunch(launch), ...doubts].forEach(sayWarning);
}

/** Like the next, it returns its warnings. */
function printCrontabLine({ programs }: Scheduled, timing: Timing, launch: Launch): string[] {
  const fits = fitsCrontab(launch);
  printLine(crontabLine(timing, fits ? launch : withShortPath(launch, programs)));
  say('nothing is installed yet: run crontab -e, and add that line');
  return fits ? doubtCron() : [SHORTENED, ...doubtCron()];
}

async function printUnitLines(job: Scheduled, timing: Timing, launch: Launch, folder: string): Promise<string[]> {
  const title = job.kind === 'export' ? `arctee export to ${job.subject}` : `arctee status of ${job.subject}`;
  const { paths, lines } = await writeUnits(folder, { name: unitName(job, launch), title, timing, launch });
  say(`wrote ${paths.map(quote).join(' and ')}`);
  lines.forEach(printLine);
  say('nothing is started yet: run those lines. Lingering keeps a timer of yours going after you log out');
  return job.kind === 'status' ? [NO_MAIL] : [];
}

/** The words tell a person which job it is, and the hash tells two jobs apart. */
function unitName({ kind, subject }: Scheduled, { folder }: Launch): string {
  const words = subject.replace(/<[^<>]*>|\{[^{}]*\}/g, ' ').match(/[A-Za-z0-9]+/g) ?? [];
  const slug = words.join('-').slice(-LONGEST_SLUG).replace(/^-/, '');
  const place = /^~?\//.test(subject) ? subject : `${folder}/${subject}`;
  const hash = hashOf(place).toString('hex', 0, 2);
  return ['arctee', kind === 'status' && kind, slug, hash].filter(Boolean).join('-');
}
