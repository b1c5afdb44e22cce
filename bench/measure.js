// Runs and times shell lines in the benchmark's folder.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..');
// The system's temporary folder is not used because it may be in memory, where fsync costs nothing.
export const FOLDER = join(ROOT, 'node_modules/.cache/bench');
export const env = {
  PATH: `${FOLDER}/tools:${process.env.PATH}`,
  ARCTEE: join(ROOT, 'bin/arctee.js'),
  NODE_24: join(ROOT, 'node_modules/.runtimes/node24'),
};

export const sh = (line) => execFileSync('sh', ['-ec', line], { cwd: FOLDER, env, encoding: 'utf8' });
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const clear = () => sh('rm -rf run; mkdir run; sync');

/** Returns the line's time and the size of its output. The shell times the line, so the shell's start is left out. */
export function measure(line, before = ':') {
  clear();
  sh(before);
  const script = `start=$EPOCHREALTIME; { ${line}; } >/dev/null; echo $start $EPOCHREALTIME`;
  const [start, end] = execFileSync('bash', ['--norc', '-ec', script], { cwd: FOLDER, env, encoding: 'utf8' }).split(
    ' ',
  );
  return { seconds: end - start, size: Number(sh('cat run/out* 2>/dev/null | wc -c')) };
}

/** Returns the line's time, and the peak memory of its largest process in MiB. */
export function peak(line, before) {
  const { seconds } = measure(`env time -o peak -f %M env ${line}`, before);
  return { seconds, memory: Math.round(fs.readFileSync(`${FOLDER}/peak`, 'utf8') / 1024) };
}
