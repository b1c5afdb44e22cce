import type { ArcteeError } from '../common/errors.js';
import { DAY } from '../common/time.js';
import { parseDuration } from '../common/units.js';
import { flag, option, withDefault, type CheckedOptions, type GivenOptions } from '../options/declare.js';
import { callbackOption, DURATION, limited, NUMBER, SIGNAL_OPTION } from '../options/values.js';
import { WINDOW } from '../retention/policy.js';
import { findUnclearUnit } from '../retention/window.js';

/** What became of one month. In a dry run it is what would. */
export interface CompactedMonth {
  /** Such as `2025-01`. */
  month: string;
  /** The bundle that was written, if any. */
  bundle: string | null;
  /** The files that were deleted, since a bundle holds them. */
  compacted: string[];
  /** The sound exports that stay files. */
  kept: { path: string; reason: string }[];
  /** The bytes on disk of the month's exports and bundles. */
  sizeBefore: number;
  sizeAfter: number;
  warnings: string[];
  errors: ArcteeError[];
}

export interface CompactProgress {
  month: string;
  step: 'checking' | 'packing' | 'reading back';
  /** How many that step has decoded. */
  bytes: number;
}

const SPAN = limited(DURATION, { expected: 'a duration of 0 or more', allows: (value) => value >= 0 });

/** `6m` and `90` are minutes and seconds, but months and days are more likely meant. `1h30m` and `0` are clear. */
function ageWarnings(texts: string[]): string[] {
  const typed = texts.at(-1) ?? '';
  const unclear = findUnclearUnit(typed);
  if (!unclear || parseDuration(typed) === 0) return [];
  const hasOtherUnits = /[^\d.\sm]/i.test(typed);
  return hasOtherUnits && !unclear.isAmongDateUnits ? [] : [`--older-than ${unclear.reading}: ${unclear.choice}`];
}

export const COMPACT_OPTIONS = {
  /** A month is due when it ended more than this many milliseconds ago. Default: 30 days. */
  olderThan: withDefault(
    option('--older-than', SPAN, 'Compact only the months that ended more than DURATION ago (default: 30d)', {
      findWarnings: ageWarnings,
    }),
    30 * DAY,
  ),
  /** Delete each bundle whose exports are all more than this much older than the newest. A number is milliseconds. */
  keepWithin: option(
    '--keep-within',
    WINDOW,
    'Delete the bundles that are more than DURATION older than the newest export',
  ),
  level: option('--level', NUMBER, 'zstd compression level, from 1 to 22 (default: 3)'),
  /** How many milliseconds to wait for the template's lock. */
  lockWait: withDefault(
    option('--lock-wait', SPAN, 'Wait up to DURATION for an export that is running with --lock'),
    0,
  ),
  /** Compress, to tell the sizes, but write and delete nothing. */
  dryRun: flag('--dry-run', 'Print the sizes that the bundles would have, and change nothing'),
  signal: SIGNAL_OPTION,
  onProgress: callbackOption<CompactProgress>(),
  /** Hears of each month when it is done. */
  onMonth: callbackOption<CompactedMonth>(),
};

export type CompactOptions = GivenOptions<typeof COMPACT_OPTIONS>;
export type CheckedCompactOptions = CheckedOptions<typeof COMPACT_OPTIONS>;
