// The JSON of `--report`. Its fields are stored data.

/** The JSON that `--report` writes. It never holds the command's arguments. */
export interface ExportReport {
  status: 'written' | 'unchanged' | 'skipped' | 'failed';
  /** The file that was written, the one that the output equals, or the one that made the run needless. */
  path: string | null;
  exitCode: number;
  /** How many tries were started. */
  tries: number;
  /** What the command printed in its last try. */
  bytesIn: number;
  /** The size of the file written, or 0 if none was. */
  bytesOut: number;
  /** ISO 8601, in UTC. */
  startedAt: string;
  finishedAt: string;
  durationMs: number;
  error: string | null;
  /** Where finished output was kept, if it could not get its name. */
  rescuedPath: string | null;
  /** The exports that retention deleted. */
  deleted: string[];
  /** What failed without failing the export. */
  warnings: string[];
  /** PATH as an absolute template. Null if the command line gave none. */
  template: string | null;
  /** When a run last ended as written or unchanged. It is carried over from the report before. */
  lastSuccessAt: string | null;
  /** How many runs have failed since then, this one included. One that found the lock held does not count. */
  failuresInARow: number;
  /** When the last 200 of those successes were, in the order of their runs. */
  successes: string[];
  /** How many hooks have failed. A run that is skipped or finds the lock held carries this over, and the next too. */
  failedHooks: number;
  /** Why the run, or else its first hook to fail, has failed. */
  lastFailure: string | null;
  /** Set from a failed `--after` until a run's `--after` commands have all succeeded. */
  afterFailure: AfterFailure | null;
  /** The last 50 exports that an upload has moved away, oldest first. A success that leaves its file empties the list. */
  movedExports: MovedExport[];
  /** The export that the last successful or skipped run relied on. A failed run carries it over. */
  lastExport: ReportedExport | null;
  /** What `--late-after` has declared. */
  lateAfterSeconds: number | null;
  /** The job's `--min-size`, in bytes. With 0, `status` takes empty exports for normal. */
  minSize: number | null;
}

export interface ReportedExport {
  /** The `path` of that run. */
  path: string;
  /** How many bytes the command printed for this export. Null if the report has not seen it being made. */
  bytesIn: number | null;
}

export interface AfterFailure {
  /** Why the command has failed, for people. */
  error: string;
  /** When the job's uploads last succeeded since then, in ISO 8601. */
  uploadedAt: string | null;
}

/** An export that was whole when an upload moved or deleted it. */
export interface MovedExport {
  /** Where it was. */
  path: string;
  /** ISO 8601, in UTC. */
  writtenAt: string;
  size: number;
}

export const MAX_SUCCESSES = 200;
/** A month of daily exports, and some before it, by which `status` tells that they have shrunk. */
export const MAX_MOVED = 50;

/** @internal The `lastExport` after a run, given the one before it. */
export function lastExportAfter(
  run: Pick<ExportReport, 'path' | 'tries' | 'bytesIn'> & { status: string },
  earlier: ReportedExport | null,
): ReportedExport | null {
  const { status, path, tries, bytesIn } = run;
  if (path === null || status === 'failed' || status === 'planned') return earlier;
  if (tries > 0) return { path, bytesIn };
  // Under --every, the command has not run.
  return path === earlier?.path ? earlier : { path, bytesIn: null };
}
