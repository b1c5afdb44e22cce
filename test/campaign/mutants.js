// Copies of arctee that are broken on purpose. A campaign that passes one of them proves nothing.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '../..');

/** What is broken, the kind of trial that should notice, and the edit. */
export const MUTANTS = [
  ['no fsync of the file', /order/, 'storage/staged-file.ts', 'await this.#flush(this.handle.sync());', ''],
  ['no fsync of the folder', /order/, 'storage/staged-file.ts', 'await syncFolder(dirname(target));', ''],
  ['a failed flush is forgotten', /fdatasync/, 'storage/staged-file.ts', '(this.#flushError ??= error)', 'error'],
  [
    'a failed write is skipped',
    /pwrite/,
    'storage/spool.ts',
    'await this.append(chunk);',
    'await this.append(chunk).catch(ignore);',
  ],
  ['the old checksum stays', /rename/, 'export/publish.ts', 'await dropChecksum(name, replace);', 'void name;'],
  ['a refusal is fatal', /refusal/, 'storage/folders.ts', "['EPERM', ", '['],
  ['nothing is swept', /SIGKILL/, 'storage/hidden.ts', 'return !isAlive(Number(match[2]));', 'return false;'],
  ['a stamped name is replaced', /concurrent/, 'export/publish.ts', '!template.stamped && !options.noClobber', 'true'],
];

/** Builds the mutant in a temporary folder, and passes its launcher to `use`. */
export async function withMutant([name, , file, from, to], use) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'arctee-mutant-'));
  try {
    for (const part of ['bin', 'src', 'package.json', 'tsconfig.json', 'build.config.js']) {
      fs.cpSync(join(ROOT, part), join(folder, part), { recursive: true });
    }
    fs.symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
    const path = join(folder, 'src', file);
    const source = fs.readFileSync(path, 'utf8');
    if (!source.includes(from)) throw new Error(`the mutant "${name}" no longer fits ${file}`);
    fs.writeFileSync(path, source.replace(from, to));
    execFileSync(process.execPath, ['build.config.js'], { cwd: folder });
    return await use(join(folder, 'bin/arctee.js'));
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
