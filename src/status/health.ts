// Decides the state of a series, and why. It touches nothing.
import { median } from '../common/numbers.js';
import { formatDuration, formatSize } from '../common/units.js';
import type { Watched } from './series.js';

/** The worst comes first. */
export const STATES = ['failed', 'late', 'shrunk', 'ok'] as const;

export type State = (typeof STATES)[number];

export interface SeriesStatus {
  /** One that `listExports` and the verbs accept. */
  template: string;
  state: State;
  count: number;
  /** The path of the newest export. This and the next three are null where there are too few exports to tell. */
  newest: string | null;
  ageSeconds: number | null;
  /** The usual time between two exports. */
  intervalSeconds: number | null;
  /** The newest export's size. */
  size: number | null;
  totalSize: number;
  /** The sizes of the newest few, oldest first. */
  recentSizes: number[];
  /** Why it is not ok, for people. */
  reason: string | null;
}

/** How many gaps or sizes say what is usual. */
const USUAL = 5;

export function judgeSeries(watched: Watched, now: number, maxAge?: number): SeriesStatus {
  const { template, count, totalSize, recent } = watched.series;
  const newest = recent.at(-1);
  const times = recent.slice(-USUAL - 1).map(({ ms }) => ms);
  const gaps = times.slice(1).map((ms, index) => ms - (times[index] ?? ms));
  const recentSizes = recent.map(({ size }) => size);
  const interval = median(gaps);
  const reasons = {
    failed: whyFailed(watched),
    late: whyLate(watched, gaps, now, maxAge),
    shrunk: whyShrunk(recentSizes),
    ok: null,
  };
  const state = STATES.find((one) => reasons[one] !== undefined) ?? 'ok';
  return {
    template: template.source,
    state,
    count,
    newest: newest?.path ?? null,
    ageSeconds: newest ? toSeconds(Math.max(0, now - newest.ms)) : null,
    intervalSeconds: interval === undefined ? null : toSeconds(interval),
    size: newest?.size ?? null,
    totalSize,
    recentSizes,
    reason: reasons[state] ?? null,
  };
}

function whyFailed({ report }: Watched): string | undefined {
  if (report?.status !== 'failed') return undefined;
  const runs = report.failuresInARow > 1 ? `the last ${report.failuresInARow} runs` : 'the last run';
  return `${runs} failed: ${String(report.error)}`;
}

function whyLate({ series, report }: Watched, gaps: number[], now: number, maxAge?: number): string | undefined {
  const { recent, count } = series;
  const newest = recent.at(-1);
  if (!newest) return count === 0 ? 'it has no exports' : 'all its exports are dated in the future';
  // Under --skip-unchanged a healthy job writes nothing.
  const lastSuccess = Date.parse(report?.lastSuccessAt ?? '');
  const age = now - (lastSuccess > newest.ms ? lastSuccess : newest.ms);
  const silence = `no success for ${formatDuration(age)}`;
  if (maxAge !== undefined) return age > maxAge ? `${silence}, and --max-age is ${formatDuration(maxAge)}` : undefined;
  const usual = median(gaps);
  if (usual === undefined || gaps.length < 2) return undefined;
  // The longest gap counts too, so that a job that rests at the weekend is fine on Monday morning.
  const isLate = age > 2 * usual && age > 1.25 * Math.max(...gaps);
  return isLate ? `${silence}, where one usually comes every ${formatDuration(usual)}` : undefined;
}

function whyShrunk(sizes: number[]): string | undefined {
  const newest = sizes.at(-1) ?? 0;
  const usual = median(sizes.slice(-USUAL - 1, -1));
  if (usual === undefined || newest >= usual / 2) return undefined;
  return `the newest export is ${formatSize(newest)}, where ${formatSize(usual)} is usual`;
}

function toSeconds(ms: number): number {
  return Math.round(ms / 1000);
}
