// Mutants are copies of arctee that are broken on purpose. A campaign that misses a mutant proves nothing.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '../..');

/**
 * Each row has what is broken, a pattern for the kind of trial that should notice, and a file in src/. Then come pairs
 * of a text in that file and its replacement.
 */
export const MUTANTS = [
  [
    'the only fsync comes while the file has no name',
    /power cut/,
    'storage/staged-file.ts',
    'await this.#flush(this.handle.sync());',
    '',
    'await this.#flushData();',
    'await this.#flush(this.handle.sync());',
  ],
  ['no fsync of the file', /order/, 'storage/staged-file.ts', 'await this.#flush(this.handle.sync());', ''],
  ['no fsync of the folder', /power cut/, 'storage/staged-file.ts', 'await syncFolder(dirname(target));', 'true;'],
  [
    'extracted files are not flushed',
    /power cut/,
    'extract/unpack.ts',
    'if (this.#options.durable) fsyncSync(fd);',
    '',
  ],
  ['a failed flush is forgotten', /fdatasync/, 'storage/staged-file.ts', '(this.#flushError ??= error)', 'error'],
  [
    'a failed write is skipped',
    /pwrite/,
    'storage/spool.ts',
    'await this.append(chunk);',
    'await this.append(chunk).catch(ignore);',
  ],
  ['the first signal stops --after', /one signal/, 'export/export.ts', 'watchSecondSignal?.()', 'job.signal'],
  ['the old checksum stays', /rename/, 'export/publish/publish.ts', 'await dropChecksum(name, replace);', 'void name;'],
  [
    'a failed chmod is fatal',
    /refusal/,
    'storage/access/access.ts',
    'chosenMode ?? mode).catch(ignore)',
    'chosenMode ?? mode)',
  ],
  [
    'a failed probe is fatal',
    /refusal/,
    'storage/access/access.ts',
    'probeAccess(folder).catch(ignore)',
    'probeAccess(folder)',
  ],
  ['nothing is swept', /SIGKILL/, 'storage/hidden.ts', 'if (!isAlive) await', 'if (false) await'],
  [
    'the folder of --via-file stays',
    /order/,
    'export/capture/via-file/run.ts',
    'await removeTree(folder).catch(ignore);',
    '',
  ],
  ['a stamped name is replaced', /concurrent/, 'export/publish/publish.ts', '!template.stamped && !noClobber', 'true'],
  [
    'a bundle is not read back',
    /compact: a write that/,
    'compact/month-job.ts',
    "await readBack(bundle, signal, this.#progress('reading back'))",
    'new Map(sources.map(({ member, sha256 }) => [member, sha256]))',
  ],
  [
    'a bundle is read back from the cache',
    /compact: order/,
    'compact/read-back.ts',
    'linuxCalls()?.dropCache',
    'void ',
  ],
  [
    'what a killed run has bundled is bundled again',
    /compact: a kill/,
    'compact/run.ts',
    'exports.map((one) => [one.path, one])',
    '',
  ],
  ['a collapse is not seen', /year/, 'retention/last-good.ts', 'COLLAPSE_FACTOR = 10', 'COLLAPSE_FACTOR = Infinity'],
  [
    'retention goes on after a failed upload',
    /year/,
    'export/after/steps.ts',
    'if (error) return',
    'if (error) await applyRetention(job, stored);\n  if (error) return',
  ],
  ['a failed upload is forgotten', /year/, 'export/job/every.ts', 'hasPendingUpload(report, newest)', 'false'],
  [
    'a skipped run sweeps nothing',
    /year/,
    'export/export.ts',
    'withOptionalLimit(job, sweep(job.folder))',
    'Promise.resolve()',
  ],
  [
    'exports of the future are deleted',
    /year/,
    'retention/decide.ts',
    "keep(kept, found, 'dated in the future')",
    'continue',
  ],
  ['weeks begin on Thursday', /year/, 'retention/decide.ts', 'DAY + 3) / 7', 'DAY) / 7'],
  ['nothing is ever deleted', /year/, 'retention/plan.ts', '!kept.has(found)).map', 'false).map'],
  ['the export is not encrypted', /year/, 'export/job/prepare.ts', '{ encoder, encryption,', '{ encoder,'],
  ['a skipped run calls its hooks', /year/, 'export/after/hooks.ts', "outcome.status === 'skipped' || ", ''],
  [
    'a skipped run clears the alarm',
    /year/,
    'export/outcome.ts',
    'return unchangedRecord(earlier);',
    'return unchangedRecord();',
  ],
  [
    'the newest exports are bundled',
    /years of compacting/,
    'compact/due-months.ts',
    'NEWEST_TO_SKIP = 2',
    'NEWEST_TO_SKIP = 1',
  ],
  ['--at looks past bundles', /years of compacting/, 'reading/locate.ts', 'mergeExports(files, exports)', 'files'],
  [
    'a part of a month gets the plain name',
    /years of moving/,
    'compact/month-job.ts',
    'sources.length === this.#month.files.length',
    'true',
  ],
  [
    'an .rds file is decompressed',
    /years of moving/,
    'compact/examine.ts',
    'return staysCompressed(inspected) ?',
    'return false ?',
  ],
  [
    'a bundle is repacked',
    /years of moving/,
    'reading/repack.ts',
    'await isBundleAnywhere(source.name, signal)',
    'false',
  ],
  ['the last good bundle expires', /years of moving/, 'compact/expiry/last-good.ts', 'toDelete.size === 0', 'true'],
  ['a lost month goes unmentioned', /years of moving/, 'reading/locate-at.ts', 'empty === undefined', 'true'],
  ['the runs in a report do not count', /alarm/, 'status/health.ts', "findCadence(successes, 'report')", 'undefined'],
  ['no job rests at the weekend', /alarm/, 'status/cadence.ts', 'PAUSE_MARGIN * pause)', '0)'],
  [
    'a job is late after three intervals',
    /alarm/,
    'status/cadence.ts',
    'INTERVALS_UNTIL_LATE = 2',
    'INTERVALS_UNTIL_LATE = 3',
  ],
];

/** Returns the source of the mutant's file, with the edits applied. Throws if an edit does not match the source. */
export function mutatedSource([name, , file, ...edits]) {
  let source = fs.readFileSync(join(ROOT, 'src', file), 'utf8');
  for (let at = 0; at < edits.length; at += 2) {
    if (!source.includes(edits[at])) throw new Error(`the mutant "${name}" no longer fits ${file}`);
    source = source.replace(edits[at], edits[at + 1]);
  }
  return source;
}

/** Builds the mutant in a temporary folder, and passes its folder to `use`. */
export async function withMutant(mutant, use) {
  const [, , file] = mutant;
  const folder = fs.mkdtempSync(join(tmpdir(), 'arctee-mutant-'));
  try {
    for (const part of ['bin', 'src', 'package.json', 'tsconfig.json', 'build.config.js']) {
      fs.cpSync(join(ROOT, part), join(folder, part), { recursive: true });
    }
    fs.symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
    const path = join(folder, 'src', file);
    fs.writeFileSync(path, mutatedSource(mutant));
    execFileSync(process.execPath, ['build.config.js'], { cwd: folder });
    return await use(folder);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
