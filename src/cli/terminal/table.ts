/**
 * Returns the rows as lines with aligned columns. Columns in `right` are right-aligned. The last column is not padded.
 */
export function alignRows(rows: string[][], right: number[] = [], gap = '  '): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  const pad = (cell: string, column: number): string =>
    right.includes(column) ? cell.padStart(widths[column] ?? 0) : cell.padEnd(widths[column] ?? 0);
  return rows.map((row) => [...row.slice(0, -1).map(pad), row.at(-1)].join(gap));
}

/** Formats a time in UTC, to the second. */
export function formatTime(time: Date): string {
  return `${time.toISOString().slice(0, 19).replace('T', ' ')}Z`;
}
