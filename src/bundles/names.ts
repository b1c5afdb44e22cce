// What a bundle and its members are called. These names are stored data.
import { createHash } from 'node:crypto';
import { basename, dirname, resolve } from 'node:path';
import { inFolder } from '../common/paths.js';
import { encodingExtension, splitName } from '../formats/names.js';
import type { Part } from '../template/placeholders.js';

export const BUNDLE_FOLDER = 'compacted';

/** A bundle, as far as its path tells. */
export interface Bundle {
  path: string;
  /** The folder that the names of its members start from. */
  base: string;
  /** Its template below that folder, with `@` for each changing part and `_` for each slash. */
  label: string;
  /** Such as `2025-01`. */
  month: string;
}

/** After the month comes a digest, or in the bundles of version 1.2.0 a number. */
const BUNDLE_NAME = /^(?<label>.*@.*)\.(?<month>\d{4}-(?:0[1-9]|1[0-2]))(?:_[0-9a-f]+)?\.tar\.zst$/s;
/** Twice as many characters, of four bytes each, still leave room for the month and a digest in a name. */
const LABEL_END = 28;
const LONGEST_LABEL = 8 * LABEL_END;
const DIGEST_LENGTH = 12;
const EXTENSION = '.tar.zst';

/** The segments are the template's. `<utcnow>` and any other spelling of a time make one `@`. */
export function labelOf(segments: Part[][]): string {
  const spell = (part: Part): string => (part.kind === 'text' ? part.text : '\0');
  const spelled = segments.map((parts) => parts.map(spell).join('')).join('/');
  const label = spelled.replace(/\0(?:[-_.:/ T]?\0)*Z?/g, '@').replaceAll('/', '_');
  if (Buffer.byteLength(label) <= LONGEST_LABEL) return label;
  const characters = [...label];
  return [...characters.slice(0, LABEL_END), '@', ...characters.slice(-LABEL_END)].join('');
}

/** Without a digest, this is the month's plain name. */
export function bundlePath({ base, label, month }: Omit<Bundle, 'path'>, digest?: string): string {
  const suffix = digest === undefined ? '' : `_${digest}`;
  return inFolder(inFolder(base, BUNDLE_FOLDER), `${label}.${month}${suffix}${EXTENSION}`);
}

/** It tells the bundles of one month apart, wherever they have been moved. */
export function digestOf(listing: Buffer): string {
  return createHash('sha256').update(listing).digest('hex').slice(0, DIGEST_LENGTH);
}

export function hasBundleName(path: string): boolean {
  return BUNDLE_NAME.test(basename(path));
}

function isInBundleFolder(path: string): boolean {
  return basename(resolve(path, '..')) === BUNDLE_FOLDER;
}

/** Whether that path has a bundle's name, in a folder of bundles. */
export function isBundle(path: string): boolean {
  return hasBundleName(path) && isInBundleFolder(path);
}

/** A bundle, or a file beside it that is named after it, such as its `.par2`. */
export function belongsToBundle(path: string): boolean {
  const end = path.lastIndexOf(EXTENSION);
  return end > path.lastIndexOf('/') && isBundle(path.slice(0, end + EXTENSION.length));
}

/** For a path in a folder of bundles. Undefined if its name is not a bundle's. */
export function parseBundlePath(path: string): Bundle | undefined {
  const { label, month } = BUNDLE_NAME.exec(basename(path))?.groups ?? {};
  if (label === undefined || month === undefined) return undefined;
  return { path, base: dirname(dirname(path)), label, month };
}

/** False if no export with that path, below the bundle's base, can be in it. It spares opening other jobs' bundles. */
export function mayHold({ label }: Bundle, relative: string): boolean {
  const [first = '', ...middle] = label.split('@');
  const last = middle.pop() ?? '';
  const name = relative.replaceAll('/', '_');
  return name.startsWith(first) && name.endsWith(last) && middle.every((piece) => name.includes(piece));
}

/** The export's path below the base, less the compressor's extension. `.tgz` becomes `.tar`. */
export function memberNameOf(relative: string): string {
  const { own, inBundle } = endingsOf(relative);
  return relative.slice(0, relative.length - own.length) + inBundle;
}

/** Whether an export of that name is decompressed for its bundle. */
export function losesExtension(name: string): boolean {
  return endingsOf(name).own !== '';
}

/** The reverse of `memberNameOf`: the label still has the extension. */
export function exportNameOf({ label }: Pick<Bundle, 'label'>, member: string): string {
  const { own, inBundle } = endingsOf(label);
  return member.slice(0, member.length - inBundle.length) + own;
}

function endingsOf(name: string): { own: string; inBundle: string } {
  const { compressor } = splitName(name);
  if (!compressor) return { own: '', inBundle: '' };
  const own = name.slice(name.lastIndexOf('.'));
  const { container } = splitName(own);
  return { own, inBundle: encodingExtension({ container }) };
}
