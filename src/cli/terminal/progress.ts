import { WriteStream } from 'node:tty';
import { escapeText } from '../../common/text.js';
import { canMoveCursor, writeErr } from './output.js';

const INTERVAL = 200;
const SAVE = '\x1b7';
const RESTORE = '\x1b8';
const CLEAR = '\x1b[K';

/**
 * Keeps a line up to date on a terminal, and returns the function that removes it. The line has the bottom row to
 * itself, outside the scrolling region, so that it never erases the command's stderr or a password prompt.
 */
export function showProgress(describe: () => string): () => void {
  if (!canMoveCursor()) return () => undefined;
  /** The reserved row, or 0 if the terminal is tiny or of unknown size. The line is then drawn on the cursor's row. */
  let row: number | undefined;
  const onRow = (text: string): string =>
    row ? `${SAVE}\x1b[${row};1H${text}${CLEAR}${RESTORE}` : `\r${text}${CLEAR}`;
  const erase = (): void => {
    if (row !== undefined) writeErr(onRow('') + (row ? `${SAVE}\x1b[r${RESTORE}` : ''));
    row = undefined;
  };
  const draw = (): void => {
    const { columns = 0, rows = 0 } = process.stderr instanceof WriteStream ? process.stderr : {};
    if (row !== (rows > 2 ? rows : 0)) {
      erase();
      row = rows > 2 ? rows : 0;
      // Move the cursor down a row and back up. This scrolls the screen if the cursor is on the last row.
      if (row) writeErr(`\x1bD\x1bM${SAVE}\x1b[1;${row - 1}r${RESTORE}`);
    }
    writeErr(onRow(`arctee: ${escapeText(describe())}`.slice(0, (columns || 80) - 1)));
  };
  const suspend = (): void => {
    erase();
    process.kill(process.pid, 'SIGSTOP');
  };
  const timer = setInterval(draw, INTERVAL).unref();
  process.on('SIGTSTP', suspend).on('exit', erase);
  return () => {
    clearInterval(timer);
    process.off('SIGTSTP', suspend).off('exit', erase);
    erase();
  };
}
