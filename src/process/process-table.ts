import { readdirSync } from 'node:fs';
import { execaSync } from 'execa';
import { attempt } from '../common/errors.js';
import { hasProc, readProcFile, readProcLink } from '../system/proc.js';
import { findUtility } from './programs.js';
import { EXECA_OPTIONS } from './spawn.js';

export interface ProcessEntry {
  pid: number;
  parent: number;
  session: number;
  /** When it started, in clock ticks. With the pid it tells a process from a later one of that number. */
  start: number;
}

/** Every process that is not a zombie. On Linux without /proc there is no telling, and the list is empty. */
export function listProcesses(): ProcessEntry[] {
  if (process.platform !== 'linux') return askPs();
  const pids = hasProc() ? listFolder('/proc').filter((name) => /^\d+$/.test(name)) : [];
  return pids.flatMap(readStat);
}

/** Linux only: elsewhere nothing short of lsof tells. */
export function holdsPipe(pid: number, pipe: string): boolean {
  return listFolder(`/proc/${pid}/fd`).some((fd) => readProcLink(`/proc/${pid}/fd/${fd}`) === pipe);
}

/** Linux only. */
export function hasVariable(pid: number, name: string): boolean {
  return `\0${readProc(pid, 'environ')}`.includes(`\0${name}=`);
}

/** The signal of which a process that has not been reaped yet is dying, or 0. Linux only. */
export function fatalSignalOf(pid: number): number {
  return Number(statFields(pid)[49] ?? 0) & 0x7f;
}

function readStat(pid: string): ProcessEntry[] {
  const fields = statFields(Number(pid));
  if (fields.length === 0 || fields[0] === 'Z') return [];
  return [{ pid: Number(pid), parent: Number(fields[1]), session: Number(fields[3]), start: Number(fields[19]) }];
}

/** Those of /proc/PID/stat from the state on. The name before it may itself hold spaces and brackets. */
export function statFields(pid: number): string[] {
  const stat = readProc(pid, 'stat');
  return stat === '' ? [] : stat.slice(stat.lastIndexOf(')') + 2).split(' ');
}

/** In clock ticks since the boot. Linux only. */
export function startTimeOf(pid: number): number | undefined {
  const ticks = statFields(pid)[19];
  return ticks === undefined ? undefined : Number(ticks);
}

function readProc(pid: number, file: string): string {
  // Even in the /proc of another pid namespace, `self` is this process.
  if (pid === process.pid) return readProcFile(`/proc/self/${file}`) ?? '';
  return hasProc() ? (readProcFile(`/proc/${pid}/${file}`) ?? '') : '';
}

/** The process group stands in for the session, which ps has no portable column for. */
function askPs(): ProcessEntry[] {
  // By POSIX, all that follows an equals sign is that column's heading. So each column has an -o of its own.
  const columns = ['pid=', 'ppid=', 'pgid=', 'stat='].flatMap((column) => ['-o', column]);
  const options = { ...EXECA_OPTIONS, cleanup: undefined, cwd: '/', env: process.env };
  const table = attempt(() => execaSync(findUtility('ps'), ['-A', ...columns], options).stdout) ?? '';
  return [...table.matchAll(/^\s*(\d+)\s+(\d+)\s+(\d+)\s+[^Z\s]/gm)].map((row) => ({
    pid: Number(row[1]),
    parent: Number(row[2]),
    session: Number(row[3]),
    start: 0,
  }));
}

function listFolder(path: string): string[] {
  return attempt(() => readdirSync(path)) ?? [];
}
