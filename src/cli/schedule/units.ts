// The text of a systemd service and of its timer.
import { usageError } from '../../common/errors.js';
import { hasRawBytes } from '../../common/raw-bytes.js';
import { escapeText, quote } from '../../common/text.js';
import { HOUR, MINUTE, SECOND } from '../../common/time.js';
import { isMaintenance, type ScheduledJob } from './job.js';
import type { Launch } from './launch.js';
import {
  hasNoncharacter,
  needsNoEscapes,
  escapeDescription,
  escapeFolder,
  escapeMountPath,
  escapeWord,
} from './unit-syntax.js';
import { describeTiming, hashOf, onCalendar, type Timing } from './when.js';

export interface Units {
  job: ScheduledJob;
  timing: Timing;
  launch: Launch;
  /** The absolute paths whose disks the service waits for. */
  mounts: string[];
  /** Whether the units are for the system's instance of systemd, rather than a user's. */
  isSystemUnit: boolean;
  user?: string;
}

const MAX_SLUG_LENGTH = 40;
/** Long enough for a slow disk and the network to come up, and for a typical export to finish. */
const TIME_TO_CATCH_UP = 5 * MINUTE;

/**
 * Returns the units' name, without `.service` or `.timer`. The words in the name show a person which job it is, and the
 * hash separates jobs that have the same words.
 */
export function unitName(
  { kind, variant, subjects }: Pick<ScheduledJob, 'kind' | 'variant' | 'subjects'>,
  folder: string,
): string {
  const subject = subjects.join(' ');
  const words = subject.replace(/<[^<>]*>|\{[^{}]*\}/g, ' ').match(/[A-Za-z0-9]+/g) ?? [];
  const slug = words.join('-').slice(-MAX_SLUG_LENGTH).replace(/^-/, '');
  const place = /^~?\//.test(subject) ? subject : `${folder}/${subject}`;
  const hash = hashOf(place).toString('hex', 0, 2);
  return ['arctee', kind !== 'export' && kind, variant, slug, hash].filter(Boolean).join('-');
}

export function serviceText(units: Units): string {
  checkLaunch(units.launch);
  const lines = ['[Unit]', `Description=${escapeDescription(titleOf(units.job))}`, ...dependencies(units)];
  lines.push('', '[Service]', ...serviceSettings(units));
  return `${lines.join('\n')}\n`;
}

export function timerText({ job, timing }: Units): string {
  const lines = [
    '[Unit]',
    `Description=${escapeDescription(titleOf(job))}, ${describeTiming(timing)}`,
    '',
    '[Timer]',
    `OnCalendar=${onCalendar(timing)}`,
    // By default a timer may be a minute late.
    ...(timing.period < HOUR ? ['AccuracySec=1s'] : []),
    '# Makes up for a run that was due while the machine was off.',
    'Persistent=true',
    '',
    '[Install]',
    'WantedBy=timers.target',
  ];
  return `${lines.join('\n')}\n`;
}

function titleOf({ kind, subjects }: ScheduledJob): string {
  return `arctee ${kind} ${kind === 'export' ? 'to' : 'of'} ${subjects.join(' ')}`;
}

function dependencies({ job, launch, mounts, isSystemUnit }: Units): string[] {
  const lines = [...new Set(mounts.map(escapeMountPath))].map((path) => `RequiresMountsFor=${path}`);
  // A user's instance of systemd has no network-online.target.
  if (job.kind === 'export' && isSystemUnit) lines.push('Wants=network-online.target', 'After=network-online.target');
  const templates = job.subjects.filter((subject) => /[<{]/.test(subject));
  if (isMaintenance(job) && templates.length > 0) {
    const exports = templates.map((subject) => unitName({ kind: 'export', subjects: [subject] }, launch.folder));
    lines.push(
      '# If both have a run to make up for, the export goes first.',
      ...exports.map((name) => `After=${name}.service`),
    );
  }
  return lines;
}

function serviceSettings({ job, timing, launch, isSystemUnit, user }: Units): string[] {
  const { folder, isFolderOptional, variables, umask, words, dropsStdout } = launch;
  const lines = ['Type=oneshot', 'SyslogIdentifier=arctee'];
  // Without User=, a system unit has no HOME.
  if (isSystemUnit && user !== undefined) lines.push(`User=${user}`);
  lines.push(`WorkingDirectory=${isFolderOptional ? '-' : ''}${escapeFolder(folder)}`);
  for (const [name, value] of Object.entries(variables)) lines.push(`Environment=${escapeWord(`${name}=${value}`)}`);
  if (umask !== undefined) lines.push(`UMask=0${umask}`);
  if (dropsStdout) lines.push('StandardOutput=null', 'StandardError=journal');
  if (job.hasAfter) {
    lines.push(
      '# Stopping the job signals only arctee, which then lets --after finish.',
      'KillMode=mixed',
      'TimeoutStopSec=15min',
    );
  }
  if (job.kind === 'status') {
    // The status job sleeps instead of using After=, which would make it wait forever for an export that hangs.
    const wait = Math.min(TIME_TO_CATCH_UP, timing.period / 2);
    lines.push('# After a boot or a suspend, the exports get time to make up their missed runs.');
    lines.push(`ExecStartPre=-/bin/sleep ${wait / SECOND}`);
  }
  const [node = '', ...rest] = words;
  const withoutVariables = rest.map((word) => word.split('$').join('$$'));
  lines.push(`ExecStart=${[node, ...withoutVariables].map(escapeWord).join(' ')}`);
  return lines;
}

function checkLaunch({ folder, variables, words: [node = ''] }: Launch): void {
  if (!needsNoEscapes(folder)) {
    throw usageError(
      `systemd cannot work in the folder ${quote(folder)}`,
      'Change to a folder whose name is valid UTF-8 and has no control characters.',
    );
  }
  for (const [name, value] of Object.entries(variables)) {
    if (!hasRawBytes(value) && !hasNoncharacter(value)) continue;
    throw usageError(
      `systemd cannot set ${name}, which is not valid UTF-8`,
      'Change it, or remove --units to get a crontab line.',
    );
  }
  if (escapeText(node) !== node || /["'\\]/.test(node)) {
    throw usageError(
      `systemd cannot start ${quote(node)}`,
      'Move Node to a path without special characters, or remove --units to get a crontab line.',
    );
  }
}
