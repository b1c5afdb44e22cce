import { basename } from 'node:path';
import { usageError } from '../common/errors.js';
import { closestWord, quote } from '../common/text.js';
import { text } from '../options/values.js';
import { FORMATS, TAR } from './table.js';
import type { Encoding } from './types.js';

export const FORMAT = text('FORMAT', encodingWords);

/** Splits a file name into its stem and the encoding that its extension stands for. Letter case is ignored. */
export function splitName(name: string): Encoding & { stem: string } {
  const [, stem = '', extension = ''] = /^(.*)\.([^./]+)$/s.exec(name) ?? [];
  const encoding = byExtension(extension);
  if (!encoding) return { stem: name };
  const isCompressedTar = !encoding.container && /\.tar$/i.test(stem);
  return isCompressedTar ? { ...encoding, container: TAR, stem: stem.slice(0, -4) } : { ...encoding, stem };
}

/** Returns the extensions that show a file's format and encryption, such as `.tar.gz.age`. The result may be empty. */
export function formatEnding(name: string): string {
  const { stem } = splitName(name.replace(/\.(age|gpg|pgp|enc)$/i, ''));
  return name.slice(stem.length);
}

/** Returns the part of a name that stays the same when the file is repacked. */
export function withoutFormatEnding(name: string): string {
  return name.slice(0, name.length - formatEnding(name).length);
}

/** Parses `--compression` or `--to`: a format's name or extension, optionally after `tar.`, or the word `none`. */
export function parseEncoding(text: string): Encoding {
  const word = text.trim().toLowerCase().replace(/^\./, '');
  if (word === 'none') return {};
  const last = word.replace(/^tar\./, '');
  const encoding = byExtension(FORMATS.find(({ name }) => name === last)?.extensions[0] ?? last);
  if (encoding && last === word) return encoding;
  if (encoding && !encoding.container) return { ...encoding, container: TAR };
  const meant = closestWord(word, encodingWords());
  throw usageError(
    `unknown format ${quote(text)}`,
    `${meant ? `Did you mean ${meant}? ` : ''}There are: ${FORMATS.map(({ name }) => name).join(', ')} and none. ` +
      'For any other, use --ccmd.',
    meant === undefined ? undefined : { replace: text, with: meant },
  );
}

function encodingWords(): string[] {
  return [...new Set(FORMATS.flatMap(({ name, extensions }) => [name, ...extensions])), 'none'];
}

export function encodingName({ container, compressor }: Encoding): string {
  return [container?.name, compressor?.name].filter(Boolean).join('.') || 'none';
}

export function encodingExtension({ container, compressor }: Encoding): string {
  return [container, compressor].map((format) => (format ? `.${format.extensions[0]}` : '')).join('');
}

function byExtension(extension: string): Encoding | undefined {
  const isIn = (list: string[] = []): boolean => list.some((one) => one.toLowerCase() === extension.toLowerCase());
  for (const format of FORMATS) {
    if (format.kind === 'container') {
      if (isIn(format.extensions)) return { container: format };
    } else if (isIn(format.extensions)) return { compressor: format };
    else if (isIn(format.tarExtensions)) return { container: TAR, compressor: format };
  }
  return undefined;
}

/** Returns a file's name without its format's extension, or else its last extension. Returns `data` if none is left. */
export function stemOf(path: string): string {
  const name = basename(path);
  const { stem } = splitName(name);
  const shorter = stem === name ? name.replace(/\.[^.]*$/, '') : stem;
  return /^\.*$/.test(shorter) ? 'data' : shorter;
}
