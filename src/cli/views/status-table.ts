// This folder formats the results of the verbs. This file has the table of `status`, and prometheus.ts has its metrics.
// export-table.ts is for `history` and `prune`, compaction.ts is for `compact`, and each-file.ts reports the failures
// of a verb that takes several files.
import { escapeText, plural, quote, wrap } from '../../common/text.js';
import { SECOND } from '../../common/time.js';
import { formatRoughDuration, formatSize } from '../../common/units.js';
import type { SeriesStatus } from '../../status/describe.js';
import { STATES, type State } from '../../status/health.js';
import type { Status } from '../../status/status.js';
import { alignRows } from '../terminal/table.js';
import { hasUnicode, outputWidth, paint, type Colour } from '../terminal/output.js';

const STATE_COLOURS: Record<State, Colour> = {
  failed: 'red',
  late: 'yellow',
  shrunk: 'yellow',
  unknown: 'grey',
  ok: 'green',
};
const BARS = '▁▂▃▄▅▆▇█';
const TREND_LENGTH = 6;
/** On a terminal narrower than this, the gaps between the table's columns are smaller. */
const NARROW = 100;
const INDENT = '  ';
/** A run ends slightly later than the time in its export's name. A difference of up to this size is ignored. */
const END_OF_RUN_SECONDS = 2;

/** The columns between STATE and TEMPLATE. */
const COLUMNS: { head: string; cell: (series: SeriesStatus) => string }[] = [
  { head: 'AGE', cell: ({ ageSeconds }) => shortDuration(ageSeconds) },
  { head: 'SUCCESS', cell: ({ lastSuccessAgeSeconds }) => shortDuration(lastSuccessAgeSeconds) },
  { head: 'EVERY', cell: ({ intervalSeconds }) => shortDuration(intervalSeconds) },
  { head: 'COUNT', cell: ({ count }) => String(count) },
  { head: 'SIZE', cell: ({ size }) => shortSize(size) },
  { head: 'TREND', cell: ({ recentSizes }) => (hasUnicode() ? sparkline(recentSizes) : change(recentSizes)) },
  { head: 'TOTAL', cell: ({ totalSize }) => shortSize(totalSize) },
];

export function renderTable(series: SeriesStatus[]): string[] {
  const width = outputWidth();
  const figures = alignFigures(series, width < NARROW ? ' ' : '  ');
  const room = width - (figures[0]?.length ?? 0);
  const templates = series.map(({ template }) => escapeText(template));
  // The common folder is split off only if the terminal is too narrow, since a complete template is easier to copy.
  const folder = templates.some((template) => template.length > room) ? commonFolder(templates) : '';
  const lines = folder === '' ? [] : [`In ${folder}`];
  lines.push(`${figures[0]}TEMPLATE`);
  for (const [index, { state, reason }] of series.entries()) {
    const row = (figures[index + 1] ?? '').replace(state, paint(state, STATE_COLOURS[state], 1));
    const template = (templates[index] ?? '').slice(folder.length);
    if (template.length <= room) lines.push(row + template);
    else lines.push(row.trimEnd(), template.padStart(width));
    if (reason !== null) lines.push(...wrap(escapeText(reason), width - INDENT.length).map((line) => INDENT + line));
  }
  return lines;
}

export function renderSummary({ series, otherFiles, otherFileExamples }: Status): string {
  const counts = STATES.map((state) => ({ state, count: series.filter((one) => one.state === state).length }));
  const states = counts.filter(({ count }) => count > 0).map(({ state, count }) => `${count} ${state}`);
  const total = series.reduce((sum, { totalSize }) => sum + totalSize, 0);
  const others = otherFiles > 0 ? `; ${plural(otherFiles, 'other file')}` : '';
  const summary = `${series.length} series: ${states.join(', ')}; ${formatSize(total)} in total${others}`;
  if (otherFileExamples.length === 0) return summary;
  const more = otherFiles > otherFileExamples.length ? ', ...' : '';
  const examples = wrap(
    `in no series: ${otherFileExamples.map(quote).join(', ')}${more}`,
    outputWidth() - INDENT.length,
  );
  return [summary, ...examples].join(`\n${INDENT}`);
}

/** Returns the header and the rows, each without the TEMPLATE column. */
function alignFigures(series: SeriesStatus[], gap: string): string[] {
  const needsSuccess = series.some(hasSucceededSinceNewest);
  const columns = COLUMNS.filter(({ head }) => head !== 'SUCCESS' || needsSuccess);
  const heads = ['STATE', ...columns.map(({ head }) => head), ''];
  const rows = series.map((one) => [one.state, ...columns.map(({ cell }) => cell(one)), '']);
  const rightAligned = columns.map((_, index) => index + 1);
  return alignRows([heads, ...rows], rightAligned, gap);
}

/**
 * Whether a run has succeeded since the newest export was written. This happens with --skip-unchanged, or with an
 * upload that moves the export away. The AGE column alone would then be misleading.
 */
function hasSucceededSinceNewest({ ageSeconds, lastSuccessAgeSeconds }: SeriesStatus): boolean {
  if (lastSuccessAgeSeconds === null) return false;
  if (ageSeconds === null) return true;
  const looksDifferent = shortDuration(ageSeconds) !== shortDuration(lastSuccessAgeSeconds);
  return looksDifferent && ageSeconds - lastSuccessAgeSeconds > END_OF_RUN_SECONDS;
}

/** Draws the recent sizes as bars. The scale starts at zero, so that a change of a few bytes is not visible. */
function sparkline(sizes: number[]): string {
  const shown = sizes.slice(-TREND_LENGTH);
  const largest = Math.max(1, ...shown);
  return shown.map((size) => BARS[Math.round((size / largest) * (BARS.length - 1))]).join('');
}

/** The ASCII substitute for the sparkline. Returns the change from the first recent size to the last, in percent. */
function change(sizes: number[]): string {
  const [first = 0, ...rest] = sizes.slice(-TREND_LENGTH);
  const last = rest.at(-1);
  if (last === undefined || first === 0) return '-';
  const percent = Math.round((last / first - 1) * 100);
  return percent > 999 ? '>999%' : `${percent > 0 ? '+' : ''}${percent}%`;
}

function shortDuration(seconds: number | null): string {
  return seconds === null ? '-' : formatRoughDuration(seconds * SECOND);
}

/** Formats a size as `ls -h` does. */
function shortSize(bytes: number | null): string {
  if (bytes === null) return '-';
  const [amount = '', unit = ''] = formatSize(bytes).split(' ');
  return (Number(amount) >= 10 ? String(Math.round(Number(amount))) : amount) + unit.charAt(0);
}

/** Returns the folder that all the templates share, with its final slash. The folder contains no placeholder. */
function commonFolder(templates: string[]): string {
  let folder = /^[^<{]*\//.exec(templates[0] ?? '')?.[0] ?? '';
  while (!templates.every((template) => template.startsWith(folder))) folder = folder.replace(/[^/]*\/$/, '');
  return folder;
}
