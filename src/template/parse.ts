// This folder handles templates, which are paths with placeholders, such as `/exports/db-<utcnow>.gz`. This file parses
// a template into parts, with the placeholders that placeholders.ts defines. expand.ts turns a template and a time into
// a path. match.ts does the reverse: it checks a path against a template, and reads the time back with read-time.ts.
// Both directions use the table in strftime.ts, and get the local time from zone/. order.ts decides whether a
// template's names can be ordered by time. typos.ts and suggest-order.ts write the warnings about likely mistakes.
import { attempt, usageError, type ArcteeError } from '../common/errors.js';
import { expandHome } from '../common/paths.js';
import { hasRawBytes } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { fieldsOf, findOrder, hasYear, type Order } from './order.js';
import { PLACEHOLDER_NAMES, placeholderParts, type Part } from './placeholders.js';
import type { FieldName } from './strftime.js';

export interface Template {
  source: string;
  /** The folder before the first placeholder. */
  folder: string;
  /** The rest of the path: one list of parts for each folder, and the last for the file's name. */
  segments: Part[][];
  hasPlaceholders: boolean;
  /**
   * The text that the user typed at the end of the name. It never includes a host name, whose `.br` is not an
   * extension.
   */
  ending: string;
  /** Whether the name shows a year. */
  dated: boolean;
  order: Order;
  /** Whether the name shows the date and the time to the second, and so is never meant to be used twice. */
  stamped: boolean;
}

const TOKEN = new RegExp(
  [
    String.raw`(?<doubled>\{\{|\}\}|<<[a-z0-9]+(?::[^<>]*)?>>)`,
    String.raw`(?<placeholder>\{[^{}]*\}|<[a-z0-9]+(?::[^<>]*)?>)`,
    String.raw`(?<unclosed>\{\w*|\}|<(?:${PLACEHOLDER_NAMES.join('|')})(?![a-z0-9])(?![^<>]*>))`,
    '[^{}<]+|<',
  ].join('|'),
  'gi',
);

export function parseTemplate(source: string): Template {
  if (source === '' || source.includes('\0') || hasRawBytes(source)) {
    throw usageError(source === '' ? 'PATH is empty' : `PATH ${quote(source)} is not UTF-8 text`, 'Name a file.');
  }
  let prefix = source.startsWith('~/') ? expandHome('~/') : '';
  const rest: Part[] = [];
  for (const { 0: token, groups = {} } of source.slice(prefix === '' ? 0 : 2).matchAll(TOKEN)) {
    if (groups.unclosed) throw unclosed(token, source);
    const text = groups.doubled ? token.slice(1, token.length > 2 ? -1 : undefined) : token;
    if (groups.placeholder) rest.push(...placeholderParts(token));
    else if (rest.length > 0) rest.push({ kind: 'text', text });
    else prefix += text;
  }
  const cut = prefix.lastIndexOf('/') + 1;
  const folder = prefix.slice(0, cut).replace(/(?<=.)\/+$/s, '') || '.';
  const segments = splitSegments([{ kind: 'text', text: prefix.slice(cut) }, ...rest]);
  const last = segments.at(-1)?.at(-1);
  const ending = last?.kind === 'text' && !last.fromHost ? last.text : '';
  const fields = fieldsOf(rest);
  return {
    source,
    folder,
    segments,
    hasPlaceholders: rest.length > 0,
    ending,
    dated: hasYear(fields),
    order: findOrder(rest),
    stamped: isStamped(fields),
  };
}

/** Like `parseTemplate`, but refuses `<any>`. Use it for any template by which files are written or deleted. */
export function parseExactTemplate(source: string): Template {
  const template = parseTemplate(source);
  if (!hasAny(template)) return template;
  throw usageError(
    `${quote(source)} has <any>, which is only for reading: it does not say what to name a file, and may match the files of other jobs`,
    'Give exactly the template that the job uses. For the literal text, write <<any>>.',
  );
}

export function hasAny({ segments }: Template): boolean {
  return segments.some((segment) => segment.some(({ kind }) => kind === 'any'));
}

/** Returns undefined if the text is not a valid template, such as a name with `<now` in it. */
export function tryToParse(source: string): Template | undefined {
  return attempt(() => parseTemplate(source));
}

/** Returns the segment's text if it is the same on every run on this machine, and otherwise undefined. */
export function constantText(segment: Part[]): string | undefined {
  return segment.every((part) => part.kind === 'text') ? segment.map((part) => part.text).join('') : undefined;
}

function splitSegments(parts: Part[]): Part[][] {
  let current: Part[] = [];
  const segments = [current];
  for (const part of parts) {
    const pieces = part.kind === 'text' ? part.text.split('/').map((text) => ({ ...part, text })) : [part];
    for (const [index, piece] of pieces.entries()) {
      if (index > 0) segments.push((current = []));
      const previous = current.at(-1);
      if (piece.kind === 'any' && previous?.kind === 'any') continue;
      if (piece.kind !== 'text') current.push(piece);
      else if (previous?.kind === 'text' && previous.fromHost === piece.fromHost) previous.text += piece.text;
      else if (piece.text !== '') current.push(piece);
    }
  }
  return segments.filter((segment) => segment === current || !['', '.'].includes(constantText(segment) ?? '*'));
}

function isStamped(fields: FieldName[]): boolean {
  const has = (...names: FieldName[]): boolean => names.some((name) => fields.includes(name));
  const hasDay =
    (has('month') && has('day')) ||
    has('dayOfYear') ||
    (has('isoWeek', 'sundayWeek', 'mondayWeek') && has('weekday', 'isoWeekday'));
  return has('unix') || (hasYear(fields) && hasDay && has('second'));
}

function unclosed(token: string, source: string): ArcteeError {
  if (token === '}') return usageError(`unmatched '}' in ${quote(source)}`, 'For a literal brace, write }}.');
  const closed = token + (token.startsWith('{') ? '}' : '>');
  const correctable = PLACEHOLDER_NAMES.includes(token.slice(1)) && !source.includes(`${token}:`);
  return usageError(
    `unclosed placeholder ${quote(token)} in ${quote(source)}`,
    `Close it, as in ${correctable ? closed : '{utcnow}'}, or double the bracket to mean it literally. ` +
      'In a crontab, % ends the line unless it is written \\%.',
    correctable
      ? { replace: token + (/^[>}]/.exec(source.split(token)[1] ?? '')?.[0] ?? ''), with: closed }
      : undefined,
  );
}
