import type { StagedFile } from '../../storage/staged-file.js';

/** An export that is on disk under its final name. */
export interface Stored {
  status: 'written' | 'unchanged';
  path: string;
  size: number;
  /** When the export was written, or was found to be unchanged. */
  ms: number;
  /** Whether the command printed nothing. Undefined if this run only finishes an earlier one's upload. */
  isEmpty?: boolean;
  /** The new file, still open. An unchanged export has none. */
  file?: StagedFile;
}
