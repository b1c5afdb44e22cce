// The local time zone, as the C library and so `date` see it.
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

/** TZ may name a zone file or spell out a rule. Node's own tables serve where the system has no zone files. */
function findZone(tz = '/etc/localtime'): Lookup {
  const name = tz.replace(/^:/, '');
  const path = name.startsWith('/') ? name : `${process.env.TZDIR || '/usr/share/zoneinfo'}/${name}`;
  const file = readZoneFile(path);
  if (file) return (ms) => timeByFile(file, ms);
  const rule = parseRule(name);
  if (rule) return (ms) => timeByRule(rule, ms);
  return timeByNode;
}

/** The name is the offset, as in `+0545`, which is also what zone files say where there is no better one. */
function timeByNode(ms: number): ZoneTime {
  const offset = 0 - Math.round(new Date(ms).getTimezoneOffset());
  if (offset === 0) return { offset, name: 'UTC' };
  const hours = twoDigits(Math.floor(Math.abs(offset) / 60));
  const minutes = offset % 60 === 0 ? '' : twoDigits(Math.abs(offset) % 60);
  return { offset, name: (offset < 0 ? '-' : '+') + hours + minutes };
}
