// This folder finds the local time zone as the C library does, so that `<now>` agrees with `date`. This file reads TZ,
// which names a zone file (file.ts) or contains a POSIX rule (rule.ts).
import { twoDigits } from '../../common/time.js';
import { readZoneFile, timeByFile } from './file.js';
import { parseRule, timeByRule, type ZoneTime } from './rule.js';

type Lookup = (ms: number) => ZoneTime;

let current: { tz: string | undefined; lookup: Lookup } | undefined;

export function localTime(ms: number): ZoneTime {
  const tz = process.env.TZ;
  if (!current || current.tz !== tz) current = { tz, lookup: findZone(tz) };
  return current.lookup(ms);
}

/**
 * Returns the lookup for a value of TZ. If TZ is neither a zone file nor a rule, Node's own tables are used, as on a
 * system without zone files.
 */
function findZone(tz = '/etc/localtime'): Lookup {
  const name = tz.replace(/^:/, '');
  const path = name.startsWith('/') ? name : `${process.env.TZDIR || '/usr/share/zoneinfo'}/${name}`;
  const file = readZoneFile(path);
  if (file) return (ms) => timeByFile(file, ms);
  const rule = parseRule(name);
  if (rule) return (ms) => timeByRule(rule, ms);
  return timeByNode;
}

/**
 * Asks Node for the offset. The zone's name is that offset, such as `+0545`, as in zone files that have no better name.
 */
function timeByNode(ms: number): ZoneTime {
  const offset = 0 - Math.round(new Date(ms).getTimezoneOffset());
  if (offset === 0) return { offset, name: 'UTC' };
  const hours = twoDigits(Math.floor(Math.abs(offset) / 60));
  const minutes = offset % 60 === 0 ? '' : twoDigits(Math.abs(offset) % 60);
  return { offset, name: (offset < 0 ? '-' : '+') + hours + minutes };
}
