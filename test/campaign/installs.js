// The three ways in which arctee stages a file, each brought about as it would be on a user's machine.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const NO_TMPFILE = join(import.meta.dirname, '../support/no-tmpfile.cjs');

/** `hidden` has the system calls but a file system without O_TMPFILE, and `fallback` has no native part at all. */
export const STAGINGS = ['nameless', 'hidden', 'fallback'];

const bareCopies = new Map();
process.on('exit', () => {
  for (const bin of bareCopies.values()) fs.rmSync(join(bin, '../..'), { recursive: true });
});

/** The words that run that launcher. */
export function commandFor(bin, staging) {
  if (staging === 'fallback') return [process.execPath, bareCopyOf(bin)];
  return staging === 'hidden' ? [process.execPath, '--require', NO_TMPFILE, bin] : [process.execPath, bin];
}

/** A copy that has no node_modules above it. */
function bareCopyOf(bin) {
  if (!bareCopies.has(bin)) {
    const folder = fs.mkdtempSync(join(tmpdir(), 'arctee-bare-'));
    for (const part of ['bin', 'dist'])
      fs.cpSync(join(dirname(bin), '..', part), join(folder, part), { recursive: true });
    bareCopies.set(bin, join(folder, 'bin/arctee.js'));
  }
  return bareCopies.get(bin);
}
