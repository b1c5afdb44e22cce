// The JSON of `--report`. Reports stay on disk across releases, so a field must keep its name and meaning.

/**
 * The JSON that `--report` writes. It never contains the command's arguments. All times are ISO 8601 strings in UTC.
 */
export interface ExportReport {
  status: 'written' | 'unchanged' | 'skipped' | 'failed';
  /**
   * The export that this run wrote. If the run was `unchanged` or `skipped`, the existing export that made a new one
   * unnecessary. Null if the run failed without making an export.
   */
  path: string | null;
  exitCode: number;
  /** How many tries were started. */
  tries: number;
  /** How many bytes the command printed in its last try. */
  bytesIn: number;
  /** The size in bytes of the export that this run wrote, or 0 if it wrote no export. */
  bytesOut: number;
  /** ISO 8601, in UTC. */
  startedAt: string;
  finishedAt: string;
  durationMs: number;
  /** Why the run failed, or null if it did not fail. The text is for people, and its wording may change. */
  error: string | null;
  /** The path of the rescued file, if the output was complete but could not be stored under the export's name. */
  rescuedPath: string | null;
  /** The paths of the exports that retention deleted in this run. */
  deleted: string[];
  /** Messages about problems that did not make the run fail. */
  warnings: string[];
  /** The export's path as an absolute template, with its placeholders not filled in. Null if no path is known. */
  template: string | null;
  /** When the last successful (`written` or `unchanged`) run finished. Null if there has been none. */
  lastSuccessAt: string | null;
  /**
   * How many runs have failed since the last success, including this run. A run that could not get the lock does not
   * count.
   */
  failuresInARow: number;
  /** When each of the last 200 successful runs finished, in the order of the runs. */
  successes: string[];
  /** How many hooks failed in the last run. A run that is skipped or cannot get the lock keeps the previous value. */
  failedHooks: number;
  /**
   * The error message of the last run, or else of its first hook that failed. Null if nothing failed. A run that is
   * skipped or cannot get the lock keeps the previous value.
   */
  lastFailure: string | null;
  /** Set when an `--after` command fails. It stays set until all the `--after` commands of a later run succeed. */
  afterFailure: AfterFailure | null;
  /**
   * The last 50 exports that an upload has moved or deleted, oldest first. A successful run that leaves its export in
   * place empties the list.
   */
  movedExports: MovedExport[];
  /** The export that the last successful or skipped run wrote or found. A failed run keeps the previous value. */
  lastExport: ReportedExport | null;
  /** The job's `--late-after`, in seconds. Null without that option. */
  lateAfterSeconds: number | null;
  /** The job's `--min-size`, in bytes. Null without that option. With 0, `status` treats empty exports as normal. */
  minSize: number | null;
}

export interface ReportedExport {
  /** The `path` in the report of the run that wrote or found the export. */
  path: string;
  /** How many bytes the command printed for this export. Null if unknown, as for an export older than the report. */
  bytesIn: number | null;
}

export interface AfterFailure {
  /** Why the `--after` command failed. The text is for people. */
  error: string;
  /** When all the job's uploads last succeeded, in ISO 8601. Null if they have not succeeded since the failure. */
  uploadedAt: string | null;
}

/** A complete export that an upload command has moved or deleted. */
export interface MovedExport {
  /** The path that the export had before the upload. */
  path: string;
  /** ISO 8601, in UTC. */
  writtenAt: string;
  size: number;
}

export const MAX_SUCCESSES = 200;
/** Enough for a month of daily exports and some earlier ones, which `status` needs to see that exports have shrunk. */
export const MAX_MOVED = 50;

/** @internal Returns the `lastExport` after a run, given its value before the run. */
export function lastExportAfter(
  run: Pick<ExportReport, 'path' | 'tries' | 'bytesIn'> & { status: string },
  earlier: ReportedExport | null,
): ReportedExport | null {
  const { status, path, tries, bytesIn } = run;
  if (path === null || status === 'failed' || status === 'planned') return earlier;
  if (tries > 0) return { path, bytesIn };
  // --every has skipped the command, so this run does not know `bytesIn`.
  return path === earlier?.path ? earlier : { path, bytesIn: null };
}
