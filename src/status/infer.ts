// The reverse of expanding a template: from a path with a time in it to the template that makes such paths.
import { escapeTemplate } from '../template/absolute.js';
import { PRECISION } from '../template/order.js';
import { findStamps, UNKNOWN_ZONE, type Stamp } from './stamps.js';

export interface Inferred {
  /** The template, with UNKNOWN_ZONE in place of `now` or `utcnow` where the path does not tell which. */
  shape: string;
  /** The time as the path gives it: in UTC if it tells its zone, and otherwise on the wall clock. */
  ms: number;
  precision: number;
  /** Whether the time is in the file's own name, and not only in its folders. */
  isInName: boolean;
}

const UUID4 = /[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}/g;
const UUID_MARK = '\0';

const USUAL_PLACEHOLDERS: Record<string, string> = {
  '<utcnow:%Y%m%dT%H%M%SZ>': '<utcnow>',
  '<now:%Y%m%dT%H%M%S%z>': '<now>',
  '<utcnow:%s>': '<unixtime>',
};

/** Undefined if the path has no time that a template can spell. */
export function inferTemplate(given: string): Inferred | undefined {
  // The digits of a UUID may look like a date.
  const path = given.length > 36 ? given.replace(UUID4, UUID_MARK) : given;
  const stamps = findStamps(path);
  const main = stamps && chooseMain(stamps);
  if (!main) return undefined;
  let shape = '';
  let done = 0;
  for (const stamp of stamps) {
    // Any other time is a part of the name, as in `since-2020-01-01`.
    if (stamp !== main && !isCoarserViewOf(stamp, main)) continue;
    shape += `${spellText(path.slice(done, stamp.start))}<${main.zone}:${stamp.format}>`;
    done = stamp.end;
  }
  shape += spellText(path.slice(done));
  return { shape, ms: main.ms, precision: main.precision, isInName: !path.includes('/', done) };
}

/** The template of a shape, as a person would write it. */
export function spellShape(shape: string, zone: 'now' | 'utcnow'): string {
  const source = shape.replaceAll(`<${UNKNOWN_ZONE}:`, `<${zone}:`);
  return source.replace(/<(?:utc)?now:[^<>]*%[^<>]*>(>?)/g, (spelled, bracket: string) => {
    const placeholder = bracket ? spelled.slice(0, -1) : spelled;
    const usual = USUAL_PLACEHOLDERS[placeholder] ?? placeholder.replace('%Y-%m-%d', '%F').replace('%H:%M:%S', '%T');
    // Between two more brackets it would be taken for literal text.
    return bracket ? `{${usual.slice(1, -1)}}>` : usual;
  });
}

function spellText(text: string): string {
  if (!/[{}<\0]/.test(text)) return text;
  return escapeTemplate(text).replaceAll(UUID_MARK, '<uuid4>');
}

/** The finest, and the last of those. Ten digits beside a date of another day are an account number or the like. */
function chooseMain(stamps: Stamp[]): Stamp | undefined {
  if (stamps.length < 2) return stamps[0];
  const dates = stamps.filter(({ format, precision }) => format !== '%s' && precision >= PRECISION.day);
  const fitsDates = (stamp: Stamp): boolean => dates.length === 0 || dates.some((date) => isCoarserViewOf(date, stamp));
  const times = stamps.filter((stamp) => stamp.format !== '%s' || fitsDates(stamp));
  return times.reduce((best, stamp) => (stamp.precision >= best.precision ? stamp : best));
}

/** Whether both tell the same time, as a dated folder does with the file in it. */
function isCoarserViewOf(stamp: Stamp, main: Stamp): boolean {
  if (stamp.format === '%s' || (stamp.zone !== UNKNOWN_ZONE && stamp.zone !== main.zone)) return false;
  const length = ISO_LENGTHS[stamp.precision];
  return stamp.precision <= main.precision && isoOf(stamp).slice(0, length) === isoOf(main).slice(0, length);
}

const ISO_LENGTHS: Record<number, number> = {
  [PRECISION.year]: 4,
  [PRECISION.month]: 7,
  [PRECISION.day]: 10,
  [PRECISION.hour]: 13,
  [PRECISION.minute]: 16,
  [PRECISION.second]: 19,
};

function isoOf({ wall }: Stamp): string {
  return new Date(wall).toISOString();
}
