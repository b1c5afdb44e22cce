// Reads a zone file, such as /etc/localtime, as RFC 8536 defines it. The file has names like CET, which Node lacks.
import { readFileSync } from 'node:fs';
import { parseRule, timeByRule, type ZoneRule, type ZoneTime } from './rule.js';

export interface ZoneFile {
  /** The offset and name before the first change. */
  first: ZoneTime;
  /** Oldest first. */
  changes: { ms: number; time: ZoneTime }[];
  /** The rule that applies after the last change. */
  rule?: ZoneRule;
}

interface Counts {
  changes: number;
  types: number;
  /** The size of the data after this header. */
  size: number;
}

const HEADER_SIZE = 44;
const TYPE_SIZE = 6;

/** Returns undefined if there is no such file, or if it is not a zone file of version 2 or later. */
export function readZoneFile(path: string): ZoneFile | undefined {
  try {
    const file = readFileSync(path);
    if (!/^TZif[2-9]/.test(file.toString('latin1', 0, 5))) return undefined;
    // The data comes twice: with times of four bytes for old readers, and then with times of eight.
    const oldSize = HEADER_SIZE + readCounts(file, 4).size;
    return parse(file.subarray(oldSize));
  } catch {
    return undefined;
  }
}

export function timeByFile({ first, changes, rule }: ZoneFile, ms: number): ZoneTime {
  const latest = changes.findLast((change) => change.ms <= ms);
  if (rule && latest === changes.at(-1)) return timeByRule(rule, ms);
  return latest?.time ?? first;
}

function parse(part: Buffer): ZoneFile {
  const counts = readCounts(part, 8);
  const times = part.subarray(HEADER_SIZE);
  const typeIndexes = times.subarray(8 * counts.changes);
  const types = typeIndexes.subarray(counts.changes);
  const names = types.subarray(TYPE_SIZE * counts.types);
  const readType = (index: number): ZoneTime => {
    const seconds = types.readInt32BE(TYPE_SIZE * index);
    const nameStart = types.readUInt8(TYPE_SIZE * index + 5);
    return { offset: Math.trunc(seconds / 60), name: names.toString('latin1', nameStart, names.indexOf(0, nameStart)) };
  };
  // Read each type only once: many changes share a type, and its name may have any length.
  const knownTypes: ZoneTime[] = [];
  const typeAt = (index: number): ZoneTime => (knownTypes[index] ??= readType(index));
  const changes = Array.from({ length: counts.changes }, (_, index) => ({
    ms: Number(times.readBigInt64BE(8 * index)) * 1000,
    time: typeAt(typeIndexes.readUInt8(index)),
  }));
  const footer = part.toString('latin1', HEADER_SIZE + counts.size).trim();
  return { first: typeAt(0), changes, rule: parseRule(footer) };
}

function readCounts(header: Buffer, timeSize: number): Counts {
  const flags = header.readUInt32BE(20) + header.readUInt32BE(24);
  const leapSeconds = header.readUInt32BE(28);
  const changes = header.readUInt32BE(32);
  const types = header.readUInt32BE(36);
  const nameBytes = header.readUInt32BE(40);
  const size = changes * (timeSize + 1) + types * TYPE_SIZE + nameBytes + leapSeconds * (timeSize + 4) + flags;
  return { changes, types, size };
}
