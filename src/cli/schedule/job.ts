// Describes a job that is to be scheduled, and the differences between the kinds of job.
import type { Command } from '../../process/command.js';
import type { CommandLine } from '../line/command-line.js';
import { hashOf, type Timing } from './when.js';

export interface ScheduledJob {
  kind: 'export' | 'prune' | 'compact' | 'verify' | 'status';
  /** The template, or the files and folders, as typed. */
  subjects: string[];
  /** Names an option that makes this a separate job on the same subjects, as --all does for verify. */
  variant?: string;
  line: CommandLine;
  /** The user's commands that the job runs. */
  commands?: Command[];
  /** The files and folders whose disks must be mounted before the job starts. */
  paths?: string[];
  hasOnFailure?: boolean;
  hasAfter?: boolean;
  /** Advice on what to do after installing the job. */
  next?: string;
  /** Returns suggestions for options to add. `period` is the time between runs, in milliseconds. */
  hints?: (period: number) => string[];
}

/** Each kind of job runs after the kinds whose results it uses. No time zone changes its clocks at these hours. */
const DEFAULT_HOURS = { export: 4, prune: 5, compact: 6, verify: 7, status: 9 };
/**
 * 37 has no common factor with 60. So a maintenance verb never starts in the same minute as the export of the same
 * template, whatever their intervals (unless one of them runs every minute).
 */
const MINUTES_AFTER_EXPORT = 37;

/**
 * Returns the job's default time of day. The minute is a hash of the subjects, so that jobs do not all start together.
 */
export function defaultTimeOf(job: ScheduledJob): Omit<Timing, 'period'> {
  const minute = hashOf(job.subjects.join(' ')).readUInt32BE() + (isMaintenance(job) ? MINUTES_AFTER_EXPORT : 0);
  return { hour: DEFAULT_HOURS[job.kind], minute: minute % 60 };
}

/**
 * Whether the job is a verb that works on another job's exports. Such a verb prints what it has done on stdout, and
 * problems on stderr.
 */
export function isMaintenance({ kind }: ScheduledJob): boolean {
  return kind === 'prune' || kind === 'compact' || kind === 'verify';
}
