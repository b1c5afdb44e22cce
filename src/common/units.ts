import { DAY, HOUR, MINUTE, SECOND, WEEK } from './time.js';

const SIZE_PREFIXES = ['', 'K', 'M', 'G', 'T', 'P'];
const NUMBER = String.raw`(\d+(?:\.\d*)?|\.\d+)`;

/** A length of time. Months are counted separately, since their length depends on the calendar. */
export interface Span {
  months: number;
  ms: number;
}

const TIME_UNITS: [spellings: RegExp, unit: Partial<Span>][] = [
  [/^(ms|msecs?|milliseconds?)$/, { ms: 1 }],
  [/^(s|secs?|seconds?)$/, { ms: SECOND }],
  [/^(m|mins?|minutes?)$/, { ms: MINUTE }],
  [/^(h|hrs?|hours?)$/, { ms: HOUR }],
  [/^(d|days?)$/, { ms: DAY }],
  [/^(w|wks?|weeks?)$/, { ms: WEEK }],
  [/^(mos?|months?)$/, { months: 1 }],
  [/^(y|yrs?|years?)$/, { months: 12 }],
];

/** Parses text such as `90` (seconds), `500ms`, `1h 30m` or `6 months`. Half a month counts as 15 days. */
export function parseSpan(text: string): Span | undefined {
  const normalized = text.trim().toLowerCase();
  if (new RegExp(`^${NUMBER}$`).test(normalized)) return { months: 0, ms: Number(normalized) * 1000 };
  const terms = [...normalized.matchAll(new RegExp(String.raw`${NUMBER}\s*([a-z]+)\s*`, 'gy'))];
  if (normalized === '' || terms.map(([term]) => term).join('') !== normalized) return undefined;
  let months = 0;
  let ms = 0;
  for (const [, count, word = ''] of terms) {
    const unit = TIME_UNITS.find(([spellings]) => spellings.test(word))?.[1];
    if (!unit) return undefined;
    months += Number(count) * (unit.months ?? 0);
    ms += Number(count) * (unit.ms ?? 0);
  }
  return { months: Math.floor(months), ms: ms + (months % 1) * 30 * DAY };
}

/** Parses a duration into milliseconds. A year counts as 365 days, and a month as 30. */
export function parseDuration(text: string): number | undefined {
  const span = parseSpan(text);
  if (!span) return undefined;
  const days = Math.floor(span.months / 12) * 365 + (span.months % 12) * 30;
  return days * DAY + span.ms;
}

/** Parses a size such as `100`, `10k`, `5MB` or `1 GiB` into bytes. All units are powers of 1024. */
export function parseSize(text: string): number | undefined {
  const match = new RegExp(String.raw`^${NUMBER}\s*(?:([KMGTP])I?)?B?$`).exec(text.trim().toUpperCase());
  return match ? Math.ceil(Number(match[1]) * 1024 ** SIZE_PREFIXES.indexOf(match[2] ?? '')) : undefined;
}

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), SIZE_PREFIXES.length - 1);
  return power === 0 ? `${Math.round(bytes)} B` : `${(bytes / 1024 ** power).toFixed(1)} ${SIZE_PREFIXES[power]}iB`;
}

/** Formats a duration with its two largest units, such as `1h30m`. `parseDuration` can read the result. */
export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)}ms`;
  if (ms < 59_950) return `${Number((ms / 1000).toFixed(1))}s`;
  const seconds = Math.round(ms / 1000);
  const parts: [number, string][] = [
    [Math.floor(seconds / 86400), 'd'],
    [Math.floor(seconds / 3600) % 24, 'h'],
    [Math.floor(seconds / 60) % 60, 'm'],
    [seconds % 60, 's'],
  ];
  const first = parts.findIndex(([count]) => count > 0);
  return parts
    .slice(first, first + 2)
    .map(([count, unit]) => (count > 0 ? `${count}${unit}` : ''))
    .join('');
}

/** Formats a duration with one unit, rounded, such as `26h` or `9d`. */
export function formatRoughDuration(ms: number): string {
  const seconds = Math.round(ms / SECOND);
  if (seconds < 90) return `${seconds}s`;
  if (seconds < 55 * 60) return `${Math.round(seconds / 60)}min`;
  if (seconds < 47.5 * 3600) return `${Math.round(seconds / 3600)}h`;
  return `${Math.round(seconds / 86400)}d`;
}
