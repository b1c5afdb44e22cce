import type { StagedFile } from '../../storage/staged-file.js';

/** An export that is on disk under its name. */
export interface Stored {
  status: 'written' | 'unchanged';
  path: string;
  /** Whether the command printed nothing. */
  isEmpty: boolean;
  /** The new file, still open. An unchanged export has none. */
  file?: StagedFile;
}
