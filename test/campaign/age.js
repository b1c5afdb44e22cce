// A key that only this campaign uses. The age program decrypts the exports, so the check does not depend on arctee.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateIdentity, identityToRecipient } from 'age-encryption';

const SECRET = await generateIdentity();
const folder = fs.mkdtempSync(join(tmpdir(), 'arctee-key-'));
const identity = join(folder, 'identity');
process.on('exit', () => fs.rmSync(folder, { recursive: true }));
fs.writeFileSync(identity, SECRET);

export const RECIPIENT = await identityToRecipient(SECRET);

export function decrypt(input) {
  return execFileSync('age', ['-d', '-i', identity], { input, maxBuffer: Infinity, stdio: 'pipe' });
}
