// A key for this campaign alone, and the age program to judge by.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const folder = fs.mkdtempSync(join(tmpdir(), 'arctee-key-'));
const identity = join(folder, 'identity');
process.on('exit', () => fs.rmSync(folder, { recursive: true }));
execFileSync('age-keygen', ['-o', identity], { stdio: 'ignore' });

export const RECIPIENT = execFileSync('age-keygen', ['-y', identity], { encoding: 'utf8' }).trim();

export function decrypt(input) {
  return execFileSync('age', ['-d', '-i', identity], { input, maxBuffer: Infinity, stdio: 'pipe' });
}
