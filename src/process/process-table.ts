import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { findUtility } from './programs.js';

export interface ProcessEntry {
  pid: number;
  parent: number;
  session: number;
  /** When it started, in clock ticks. With the pid it tells a process from a later one of that number. */
  start: number;
}

/** Every process that is not a zombie. */
export function listProcesses(): ProcessEntry[] {
  const pids = process.platform === 'linux' ? listFolder('/proc').filter((name) => /^\d+$/.test(name)) : [];
  return pids.length > 0 ? pids.flatMap(readStat) : askPs();
}

/** Linux only: elsewhere nothing short of lsof tells. */
export function holdsPipe(pid: number, inode: number): boolean {
  return listFolder(`/proc/${pid}/fd`).some((fd) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`) === `pipe:[${inode}]`;
    } catch {
      return false;
    }
  });
}

function readStat(pid: string): ProcessEntry[] {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The name before these fields may itself hold spaces and brackets.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    if (fields[0] === 'Z') return [];
    return [{ pid: Number(pid), parent: Number(fields[1]), session: Number(fields[3]), start: Number(fields[19]) }];
  } catch {
    return [];
  }
}

/** The process group stands in for the session, which ps has no portable column for. */
function askPs(): ProcessEntry[] {
  const { stdout } = spawnSync(findUtility('ps'), ['-A', '-o', 'pid=,ppid=,pgid=,stat='], { encoding: 'utf8' });
  return [...((stdout as string | null) ?? '').matchAll(/^\s*(\d+)\s+(\d+)\s+(\d+)\s+[^Z\s]/gm)].map((row) => ({
    pid: Number(row[1]),
    parent: Number(row[2]),
    session: Number(row[3]),
    start: 0,
  }));
}

function listFolder(path: string): string[] {
  try {
    return readdirSync(path);
  } catch {
    return [];
  }
}
