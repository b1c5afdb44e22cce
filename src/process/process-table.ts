import { readdirSync } from 'node:fs';
import { execaSync } from 'execa';
import { attempt } from '../common/errors.js';
import { hasProc, readProcFile, readProcLink } from '../system/proc.js';
import { findUtility } from './programs.js';
import { EXECA_OPTIONS } from './spawn.js';

/** The kernel's flag in /proc/PID/stat for a process that has not called `exec` since its `fork`. */
const PF_FORKNOEXEC = 0x40;

export interface ProcessEntry {
  pid: number;
  parent: number;
  session: number;
  /** The start time, in clock ticks. It distinguishes this process from a later process with the same pid. */
  start: number;
}

/** Lists every process that is not a zombie. On Linux without /proc, it returns an empty list. */
export function listProcesses(): ProcessEntry[] {
  if (process.platform !== 'linux') return askPs();
  const pids = hasProc() ? listFolder('/proc').filter((name) => /^\d+$/.test(name)) : [];
  return pids.flatMap(readStat);
}

/** Whether the process has the pipe open. Linux only: other systems would need lsof. */
export function holdsPipe(pid: number, pipe: string): boolean {
  return listFolder(`/proc/${pid}/fd`).some((fd) => readProcLink(`/proc/${pid}/fd/${fd}`) === pipe);
}

/** Whether the process was started with that environment variable. Linux only. */
export function hasVariable(pid: number, name: string): boolean {
  return `\0${readProc(pid, 'environ')}`.includes(`\0${name}=`);
}

/** Returns the signal that is killing a process, or 0. It works only on Linux, and only until the process is reaped. */
export function fatalSignalOf(pid: number): number {
  return Number(statFields(pid)[49] ?? 0) & 0x7f;
}

/** Whether a process was forked, but has not executed a program. Linux only, and only until the process is reaped. */
export function isForkWithoutExec(pid: number): boolean {
  const flags = Number(statFields(pid)[6] ?? 0);
  return (flags & PF_FORKNOEXEC) !== 0;
}

function readStat(pid: string): ProcessEntry[] {
  const fields = statFields(Number(pid));
  if (fields.length === 0 || fields[0] === 'Z') return [];
  return [{ pid: Number(pid), parent: Number(fields[1]), session: Number(fields[3]), start: Number(fields[19]) }];
}

/** Returns the fields of /proc/PID/stat that follow the name. The name itself may contain spaces and brackets. */
export function statFields(pid: number): string[] {
  const stat = readProc(pid, 'stat');
  return stat === '' ? [] : stat.slice(stat.lastIndexOf(')') + 2).split(' ');
}

/** Returns the start time of a process, in clock ticks since boot. Linux only. */
export function startTimeOf(pid: number): number | undefined {
  const ticks = statFields(pid)[19];
  return ticks === undefined ? undefined : Number(ticks);
}

function readProc(pid: number, file: string): string {
  // Even in the /proc of another pid namespace, `self` is this process.
  if (pid === process.pid) return readProcFile(`/proc/self/${file}`) ?? '';
  return hasProc() ? (readProcFile(`/proc/${pid}/${file}`) ?? '') : '';
}

/** Lists processes with ps. The process group stands in for the session, for which ps has no portable column. */
function askPs(): ProcessEntry[] {
  // In POSIX, everything after an equals sign is the column's heading. So each column needs its own -o.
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
