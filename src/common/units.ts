const DURATION_UNITS: Record<string, number> = { ms: 1, s: 1e3, m: 60e3, h: 3600e3, d: 86400e3, w: 604800e3 };
const SIZE_PREFIXES = ['', 'K', 'M', 'G', 'T', 'P'];
const NUMBER = String.raw`(\d+(?:\.\d*)?|\.\d+)`;

/** Milliseconds, from `90`, `500ms` or `1h 30m`. */
export function parseDuration(text: string): number | undefined {
  const spelled = text.trim().toLowerCase();
  if (new RegExp(`^${NUMBER}$`).test(spelled)) return Number(spelled) * 1000;
  let total = 0;
  const rest = spelled.replace(new RegExp(String.raw`${NUMBER}\s*(ms|[smhdw])\s*`, 'gy'), (_, count, unit: string) => {
    total += Number(count) * (DURATION_UNITS[unit] ?? NaN);
    return '';
  });
  return spelled !== '' && rest === '' ? total : undefined;
}

/** Bytes, from `100`, `10k`, `5MB` or `1 GiB`: all powers of 1024. */
export function parseSize(text: string): number | undefined {
  const match = new RegExp(String.raw`^${NUMBER}\s*(?:([KMGTP])I?)?B?$`).exec(text.trim().toUpperCase());
  return match ? Math.ceil(Number(match[1]) * 1024 ** SIZE_PREFIXES.indexOf(match[2] ?? '')) : undefined;
}

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), SIZE_PREFIXES.length - 1);
  return power === 0 ? `${Math.round(bytes)} B` : `${(bytes / 1024 ** power).toFixed(1)} ${SIZE_PREFIXES[power]}iB`;
}

/** The two largest units, spelled so that `parseDuration` reads them. */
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
