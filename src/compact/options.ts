import type { ArcteeError } from '../common/errors.js';
import { DAY } from '../common/time.js';
import { parseDuration } from '../common/units.js';
import { flag, option, withDefault, type CheckedOptions, type GivenOptions } from '../options/declare.js';
import { callbackOption, DURATION, limited, NUMBER, SIGNAL_OPTION } from '../options/values.js';
import { WINDOW } from '../retention/policy.js';
import { findUnclearUnit } from '../retention/window.js';

/** The result of compacting one month. In a dry run, the result that a real run would have. */
export interface CompactedMonth {
  /** Such as `2025-01`. */
  month: string;
  /** The path of the new bundle, or null if no bundle was written. */
  bundle: string | null;
  /** The files that were deleted because a bundle contains them. */
  compacted: string[];
  /** The intact exports that were not bundled, each with the reason. */
  kept: { path: string; reason: string }[];
  /** The size on disk of the month's exports and bundles before compacting, in bytes. */
  sizeBefore: number;
  sizeAfter: number;
  warnings: string[];
  errors: ArcteeError[];
}

export interface CompactProgress {
  month: string;
  step: 'checking' | 'packing' | 'reading back';
  /** How many uncompressed bytes this step has processed so far. */
  bytes: number;
}

const SPAN = limited(DURATION, { expected: 'a duration of 0 or more', allows: (value) => value >= 0 });

/**
 * Warns of `6m` and `90`: they mean minutes and seconds, but the user probably meant months and days. `1h30m` and `0`
 * are unambiguous.
 */
function ageWarnings(texts: string[]): string[] {
  const typed = texts.at(-1) ?? '';
  const unclear = findUnclearUnit(typed);
  if (!unclear || parseDuration(typed) === 0) return [];
  const hasOtherUnits = /[^\d.\sm]/i.test(typed);
  return hasOtherUnits && !unclear.isAmongDateUnits ? [] : [`--older-than ${unclear.reading}: ${unclear.choice}`];
}

export const COMPACT_OPTIONS = {
  /** Compact only the months that ended more than this many milliseconds ago. Default: 30 days. */
  olderThan: withDefault(
    option('--older-than', SPAN, 'Compact only the months that ended more than DURATION ago (default: 30d)', {
      findWarnings: ageWarnings,
    }),
    30 * DAY,
  ),
  /**
   * Delete each bundle whose exports are all older than the newest export by more than this duration. A number means
   * milliseconds.
   */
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
  /** Compress the exports to measure the sizes of the bundles, but write and delete nothing. */
  dryRun: flag('--dry-run', 'Print the sizes that the bundles would have, and change nothing'),
  signal: SIGNAL_OPTION,
  onProgress: callbackOption<CompactProgress>(),
  /** Called with the result of each month, as soon as that month is done. */
  onMonth: callbackOption<CompactedMonth>(),
};

export type CompactOptions = GivenOptions<typeof COMPACT_OPTIONS>;
export type CheckedCompactOptions = CheckedOptions<typeof COMPACT_OPTIONS>;
