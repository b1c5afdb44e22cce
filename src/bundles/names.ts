// The names of bundles and their members. Users have bundles with these names on disk, so the rules must not change.
import { createHash } from 'node:crypto';
import { basename, dirname, resolve } from 'node:path';
import { inFolder } from '../common/paths.js';
import { encodingExtension, splitName } from '../formats/names.js';
import type { Part } from '../template/placeholders.js';

export const BUNDLE_FOLDER = 'compacted';

/** What is known about a bundle from its path alone. */
export interface Bundle {
  path: string;
  /** The folder that the names of the members are relative to. */
  base: string;
  /** The part of the template below `base`, with `@` for each changing part and `_` for each slash. */
  label: string;
  /** Such as `2025-01`. */
  month: string;
}

/** The month may be followed by a digest, or in bundles of version 1.2.0 by a number. */
const BUNDLE_NAME = /^(?<label>.*@.*)\.(?<month>\d{4}-(?:0[1-9]|1[0-2]))(?:_[0-9a-f]+)?\.tar\.zst$/s;
/**
 * How many characters a long label keeps at each end. Even at four bytes per character, the file name then has room for
 * the month and a digest.
 */
const LABEL_END = 28;
const MAX_LABEL_BYTES = 8 * LABEL_END;
const DIGEST_LENGTH = 12;
const EXTENSION = '.tar.zst';

/** Returns the label for a template's segments. `<utcnow>` becomes one `@`, and so does a time in any other format. */
export function labelOf(segments: Part[][]): string {
  const spell = (part: Part): string => (part.kind === 'text' ? part.text : '\0');
  const spelled = segments.map((parts) => parts.map(spell).join('')).join('/');
  const label = spelled.replace(/\0(?:[-_.:/ T]?\0)*Z?/g, '@').replaceAll('/', '_');
  if (Buffer.byteLength(label) <= MAX_LABEL_BYTES) return label;
  const characters = [...label];
  return [...characters.slice(0, LABEL_END), '@', ...characters.slice(-LABEL_END)].join('');
}

/** Returns the bundle's path. Without a digest, the bundle gets the plain name, which ends with the month. */
export function bundlePath({ base, label, month }: Omit<Bundle, 'path'>, digest?: string): string {
  const suffix = digest === undefined ? '' : `_${digest}`;
  return inFolder(inFolder(base, BUNDLE_FOLDER), `${label}.${month}${suffix}${EXTENSION}`);
}

/** Returns a short hash that distinguishes the bundles of one month, even after they have been moved elsewhere. */
export function digestOf(listing: Buffer): string {
  return createHash('sha256').update(listing).digest('hex').slice(0, DIGEST_LENGTH);
}

export function hasBundleName(path: string): boolean {
  return BUNDLE_NAME.test(basename(path));
}

function isInBundleFolder(path: string): boolean {
  return basename(resolve(path, '..')) === BUNDLE_FOLDER;
}

/** Whether the path has a bundle's name and is in a `compacted` folder. */
export function isBundle(path: string): boolean {
  return hasBundleName(path) && isInBundleFolder(path);
}

/** Whether the path is a bundle, or a file next to a bundle that is named after it, such as its `.par2`. */
export function belongsToBundle(path: string): boolean {
  const end = path.lastIndexOf(EXTENSION);
  return end > path.lastIndexOf('/') && isBundle(path.slice(0, end + EXTENSION.length));
}

/** Parses a path in a `compacted` folder. Returns undefined if the file name is not a bundle's name. */
export function parseBundlePath(path: string): Bundle | undefined {
  const { label, month } = BUNDLE_NAME.exec(basename(path))?.groups ?? {};
  if (label === undefined || month === undefined) return undefined;
  return { path, base: dirname(dirname(path)), label, month };
}

/**
 * Returns false if the label shows that the bundle cannot contain the export with this path, which is relative to the
 * bundle's base. This avoids opening the bundles of other jobs.
 */
export function mayContain({ label }: Bundle, relative: string): boolean {
  const [first = '', ...middle] = label.split('@');
  const last = middle.pop() ?? '';
  const name = relative.replaceAll('/', '_');
  return name.startsWith(first) && name.endsWith(last) && middle.every((piece) => name.includes(piece));
}

/** Returns the export's path below the base, without the compressor's extension. `.tgz` becomes `.tar`. */
export function memberNameOf(relative: string): string {
  const { own, inBundle } = endingsOf(relative);
  return relative.slice(0, relative.length - own.length) + inBundle;
}

/** Whether an export with this name is stored decompressed in a bundle. */
export function losesExtension(name: string): boolean {
  return endingsOf(name).own !== '';
}

/** The reverse of `memberNameOf`. The extension comes from the label. */
export function exportNameOf({ label }: Pick<Bundle, 'label'>, member: string): string {
  const { own, inBundle } = endingsOf(label);
  return member.slice(0, member.length - inBundle.length) + own;
}

/** Returns the name's compressor extension (`own`), and what replaces that extension in a bundle. */
function endingsOf(name: string): { own: string; inBundle: string } {
  const { compressor } = splitName(name);
  if (!compressor) return { own: '', inBundle: '' };
  const own = name.slice(name.lastIndexOf('.'));
  const { container } = splitName(own);
  return { own, inBundle: encodingExtension({ container }) };
}
