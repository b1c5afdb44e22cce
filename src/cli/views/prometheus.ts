// Formats the status as Prometheus metrics, for node_exporter's textfile collector.
import { groupBy } from '../../common/lists.js';
import { escapeText } from '../../common/text.js';
import type { SeriesStatus } from '../../status/describe.js';
import { STATES } from '../../status/health.js';
import type { Status } from '../../status/status.js';

type Sample = [labels: string, value: number | null];

export function renderPrometheus({ series: all, rescued, warnings, errors }: Status): string {
  // Two samples with the same labels would make the whole file invalid. So if several series have the same label, only
  // the first is kept, which is the one in the worst state.
  const series = [...groupBy(all, labelOf).values()].flatMap((alike) => alike.slice(0, 1));
  const now = Math.round(Date.now() / 1000);
  const each = (valueOf: (one: SeriesStatus) => number | null): Sample[] =>
    series.map((one) => [`{${labelOf(one)}}`, valueOf(one)]);
  const states = series.flatMap((one) =>
    STATES.map((state): Sample => [`{${labelOf(one)},state="${state}"}`, Number(one.state === state)]),
  );
  // A timestamp, unlike an age, stays correct if the metrics file stops being updated.
  const times = each(({ ageSeconds }) => (ageSeconds === null ? null : now - ageSeconds));
  return [
    gauge('series', 'How many series were found.', [['', series.length]]),
    gauge('series_state', 'Whether the series is in this state.', states),
    gauge('newest_export_timestamp_seconds', 'When the newest export was written.', times),
    gauge(
      'newest_export_size_bytes',
      'The size of the newest export.',
      each(({ size }) => size),
    ),
    gauge(
      'export_interval_seconds',
      'The usual time between two runs.',
      each(({ intervalSeconds }) => intervalSeconds),
    ),
    gauge(
      'exports',
      'How many exports the series has.',
      each(({ count }) => count),
    ),
    gauge(
      'exports_size_bytes',
      'The size of all exports of the series.',
      each(({ totalSize }) => totalSize),
    ),
    gauge('rescued_files', 'How many rescued files wait for a person.', [['', rescued.length]]),
    gauge('unreadable_folders', 'How many folders are missing or could not be read.', [
      ['', warnings.length + errors.length],
    ]),
  ].join('');
}

function gauge(name: string, help: string, samples: Sample[]): string {
  const lines = samples.flatMap(([labels, value]) => (value === null ? [] : `arctee_${name}${labels} ${value}\n`));
  return `# HELP arctee_${name} ${help}\n# TYPE arctee_${name} gauge\n${lines.join('')}`;
}

/**
 * Returns the series' label. The format has escapes only for backslash, double quote and newline. Other control
 * characters are escaped as they are for a terminal.
 */
function labelOf({ template }: SeriesStatus): string {
  const escaped = escapeText(template, '\n').replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  return `template="${escaped}"`;
}
