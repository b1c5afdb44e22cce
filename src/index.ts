export { extractArchive, type Extracted, type ExtractOptions } from './archive/extract.js';
export { listArchive, type ArchiveMember } from './archive/list.js';
export { ArcteeError, type ErrorKind } from './common/errors.js';
export { runExport } from './export/export.js';
export type { ExportEvent, ExportOptions } from './export/options.js';
export type { ExportOutcome, ExportReport } from './export/outcome.js';
export { listExports, type ExportEntry } from './reading/history.js';
export { readExport, type ReadOptions } from './reading/read.js';
export { verifyExports, type Verification, type VerifyOptions } from './reading/verify.js';
