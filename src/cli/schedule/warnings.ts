// Warnings about a job that works in this shell, but may fail, go unnoticed or reveal a secret once it is scheduled.
import { existsSync } from 'node:fs';
import { quote } from '../../common/text.js';
import type { Command } from '../../process/command.js';
import { findProgram } from '../../process/programs.js';
import { findSkippedRun } from './clock-change.js';
import { findCurrentFolder } from './current-folder.js';
import type { ScheduledJob } from './job.js';
import type { Launch } from './launch.js';
import { OR_USE_SYSTEMD } from './options.js';
import type { Timing } from './when.js';
import type { WrittenUnits } from './write-units.js';

const VERSION_MANAGER = /\/\.?(nvm|fnm|fnm_multishells|volta|asdf|mise|nodenv|nvs|nave)\/|\/n\/versions\/|\/Cellar\//;
const NPX_CACHE = /\/_npx\//;
const IN_TMP = /^(\/private)?\/tmp\/./;
const MAILERS = ['/usr/sbin/sendmail', '/usr/lib/sendmail'];
/**
 * Matches an argument that sets a variable, as after `env` or `docker exec -e`. Only upper-case names count, since an
 * argument such as the one in `dd if=x` sets no variable.
 */
const ASSIGNMENT_ARGUMENT = /^(?:--env=|--setenv=)?([A-Z_][A-Z\d_]*)=/;
const ASSIGNMENTS_IN_SCRIPT = /(?<=[\s;&|(])[A-Z_][A-Z\d_]*(?==[^\s=])/g;

/** Returns the warnings that apply to both cron and systemd. */
export function launchWarnings(launch: Launch, timing: Timing): string[] {
  const [node = '', arctee = ''] = launch.words;
  const warnings: string[] = [];
  if (VERSION_MANAGER.test(node)) {
    warnings.push(
      `Node at ${quote(node)} belongs to a version manager, and the job stops when that version is removed. ` +
        "Schedule it again after each upgrade, or use the system's Node",
    );
  }
  if (NPX_CACHE.test(arctee)) warnings.push("arctee runs from npx's cache, which npm may clear. Install it first");
  const { named, real } = findCurrentFolder();
  if (!launch.isFolderOptional && (IN_TMP.test(named) || IN_TMP.test(real))) {
    warnings.push(
      'the current folder is under /tmp, and the job cannot start once that is cleared. Schedule it from another folder',
    );
  }
  const skipped = findSkippedRun(timing, Date.now());
  if (skipped !== undefined) {
    warnings.push(
      `${skipped} does not exist on the night when the clocks go forward, so that run may be skipped. Choose another time`,
    );
  }
  return warnings;
}

export function cronWarnings({ kind, hasOnFailure }: ScheduledJob): string[] {
  const warnings: string[] = [];
  if (findProgram('crontab') === undefined && !existsSync('/usr/bin/crontab')) {
    warnings.push(`found no crontab program. Install cron${OR_USE_SYSTEMD}`);
  }
  const hasMailer = findProgram('sendmail') !== undefined || MAILERS.some((path) => existsSync(path));
  if (!hasMailer && !hasOnFailure) {
    const takesHook = kind === 'export' || kind === 'status';
    const hint = takesHook ? 'Install one, or add --on-failure CMD' : 'Install one';
    warnings.push(`found no mailer (sendmail), so cron will drop what the line prints. ${hint}`);
  }
  return warnings;
}

export function unitWarnings(
  { kind, hasOnFailure, commands = [] }: ScheduledJob,
  { name, isSystemUnit }: WrittenUnits,
): string[] {
  const warnings: string[] = [];
  const variables = [...new Set(commands.flatMap(variablesOf))];
  if (variables.length > 0) {
    const edit = `systemctl${isSystemUnit ? '' : ' --user'} edit ${name}.service`;
    warnings.push(
      `every user can read a unit, and this one has the value of ${variables.join(' and ')}. If that is secret, take it out ` +
        `of the line and put it in a file that only you can read. Then add EnvironmentFile=FILE with: ${edit}`,
    );
  }
  if (kind === 'status' && !hasOnFailure) {
    warnings.push(
      'systemd sends no mail, so a problem shows only as a failed unit. To be notified, add --on-failure CMD',
    );
  }
  return warnings;
}

/**
 * Returns the names of the variables that a command sets. A value may be secret, so the value of an assignment is never
 * searched for more names.
 */
function variablesOf({ env, args }: Command): string[] {
  const inArguments = args.flatMap(
    (word) => ASSIGNMENT_ARGUMENT.exec(word)?.[1] ?? word.match(ASSIGNMENTS_IN_SCRIPT) ?? [],
  );
  return [...Object.keys(env), ...inArguments];
}
