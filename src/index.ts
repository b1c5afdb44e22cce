// The arctee library. Everything that a program can import from 'arctee' is listed here, and docs/library.org explains
// it. `runExport` runs a command and publishes its output as a file, called an export. The other functions read, list,
// verify, compare and compact exports, report the health of jobs, and list or extract archives.
//
// The library prints no messages of its own, never exits the process and installs no signal handlers. To cancel a call,
// pass an `AbortSignal` as the option `signal`. Durations are in milliseconds, and sizes are in bytes. Every failure is
// an `ArcteeError`. `runExport` never rejects: it returns the error as part of its outcome.
export { extractArchive, type Extracted, type ExtractOptions } from './extract/extract.js';
export { listArchive, type ArchiveMember, type ListOptions } from './extract/list.js';
export { ArcteeError, type ErrorKind } from './common/errors.js';
export { compactExports, type Compaction } from './compact/compact.js';
export type { CompactedMonth, CompactOptions, CompactProgress } from './compact/options.js';
export { runExport } from './export/export.js';
export type { ExportEvent } from './export/job/events.js';
export type { ExportOptions } from './export/job/options.js';
export type { ExportOutcome } from './export/outcome.js';
export type { AfterFailure, ExportReport, MovedExport, ReportedExport } from './history/report.js';
export type { KeepWindow } from './retention/policy.js';
export { diffExports, type DiffOptions } from './reading/diff.js';
export { listExports, type ExportEntry, type HistoryOptions } from './reading/history.js';
export { readExport, type ReadOptions } from './reading/read.js';
export { verifyExports, type Verification, type VerifyOptions } from './reading/verify.js';
export type { SeriesStatus } from './status/describe.js';
export { getStatus, type Status, type StatusOptions } from './status/status.js';
