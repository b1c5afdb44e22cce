// The options that the export has in common with a verb.
import type { Tuning } from '../formats/encoder.js';
import type { KeepRules } from '../retention/policy.js';
import { group, option, repeatable } from './line/options.js';
import { NUMBER, text, WINDOW } from '../options/values.js';

export const TUNING_OPTIONS: Tuning = group({
  level: option('--level', NUMBER, 'Compression level (ranges: arctee formats)'),
  threads: option('--threads', NUMBER, 'Compression threads (the cores, at most 4)'),
});

export const IDENTITY_OPTION = repeatable(
  '--identity',
  text('FILE', 'file'),
  'The age key to decrypt with (ARCTEE_IDENTITY)',
);

export const ENCODING_OPTION = option('--encoding', text('NAME'), 'The code page of old names: shift_jis, cp866, ...', {
  mistakenAs: ['--charset'],
});

export const KEEP_OPTIONS: KeepRules = group({
  keepLast: option('--keep-last', NUMBER, 'Keep the newest N exports'),
  keepHourly: option('--keep-hourly', NUMBER, 'Keep the newest of each of the last N hours'),
  keepDaily: option('--keep-daily', NUMBER, '... of N days', { summary: 'Keep the newest of each of the last N days' }),
  keepWeekly: option('--keep-weekly', NUMBER, '... of N ISO weeks'),
  keepMonthly: option('--keep-monthly', NUMBER, '... of N months'),
  keepYearly: option('--keep-yearly', NUMBER, '... of N years'),
  keepWithin: option('--keep-within', WINDOW, 'Keep all within D of the newest'),
});
