// The three modes in which arctee stages a file. Each mode is triggered by the same cause as on a user's machine.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const NO_TMPFILE = join(import.meta.dirname, '../support/no-tmpfile.cjs');

/**
 * `nameless` uses O_TMPFILE. `hidden` has the native system calls, but a file system without O_TMPFILE. `fallback` has
 * no native packages at all.
 */
export const STAGINGS = ['nameless', 'hidden', 'fallback'];

const bareCopies = new Map();
process.on('exit', () => {
  for (const bin of bareCopies.values()) fs.rmSync(join(bin, '../..'), { recursive: true });
});

/** Returns the program and arguments that run the launcher `bin` in that staging mode. */
export function commandFor(bin, staging) {
  if (staging === 'fallback') return [process.execPath, bareCopyOf(bin)];
  return staging === 'hidden' ? [process.execPath, '--require', NO_TMPFILE, bin] : [process.execPath, bin];
}

/** Returns the launcher of a copy of arctee that has no node_modules above it, and so cannot load native packages. */
function bareCopyOf(bin) {
  if (!bareCopies.has(bin)) {
    const folder = fs.mkdtempSync(join(tmpdir(), 'arctee-bare-'));
    for (const part of ['bin', 'dist'])
      fs.cpSync(join(dirname(bin), '..', part), join(folder, part), { recursive: true });
    bareCopies.set(bin, join(folder, 'bin/arctee.js'));
  }
  return bareCopies.get(bin);
}
