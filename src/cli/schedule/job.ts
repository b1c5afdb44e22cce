// What --schedule must know of a line, and what differs between the kinds of job.
import type { Command } from '../../process/command.js';
import type { CommandLine } from '../line/spellings.js';
import { hashOf, type Timing } from './when.js';

export interface Scheduled {
  kind: 'export' | 'prune' | 'compact' | 'verify' | 'status';
  /** The template, or the files and folders, as typed. */
  subjects: string[];
  /** An option that makes this another job on the same subjects, as --all does for verify. */
  variant?: string;
  line: CommandLine;
  /** The user's commands that it runs. */
  commands?: Command[];
  /** The files and folders whose disks must be mounted before it starts. */
  paths?: string[];
  hasOnFailure?: boolean;
  hasAfter?: boolean;
  /** What to do once it is installed. */
  next?: string;
  /** Options that it would do well to have. It is given the time from one run to the next. */
  hints?: (period: number) => string[];
}

/** Each kind has the results of those before it. No zone changes its clocks at these hours. */
const USUAL_HOURS = { export: 4, prune: 5, compact: 6, verify: 7, status: 9 };
/** It shares no factor with 60. So whatever their intervals, a verb and the export of one template never start together. */
const MINUTES_AFTER_EXPORT = 37;

/** The minute comes from the subjects, so that jobs do not all start together. */
export function usualTimeOf(job: Scheduled): Omit<Timing, 'period'> {
  const minute = hashOf(job.subjects.join(' ')).readUInt32BE() + (isMaintenance(job) ? MINUTES_AFTER_EXPORT : 0);
  return { hour: USUAL_HOURS[job.kind], minute: minute % 60 };
}

/** These verbs work on the exports of another job. They say on stdout what they have done, and on stderr what is wrong. */
export function isMaintenance({ kind }: Scheduled): boolean {
  return kind === 'prune' || kind === 'compact' || kind === 'verify';
}
