// Reads and writes the format of sha256sum, as in a `.sha256` file or a bundle's SHA256SUMS. Reading takes linear time.
import type { TextDecoder } from 'node:util';
import type { Bytes } from '../common/bytes.js';
import { decoderFor } from '../common/text.js';

export interface Sum {
  hex: string;
  name: string;
}

/** A line that cannot be parsed. The message gives the line's number, and never its content. */
export class BadLine extends Error {}

/** Room for the longest path with every character escaped, and the checksum. */
const LONGEST_LINE = 10_000;

const HEX = /^[0-9a-f]{64}(?!\w)/i;
/** sha256sum puts a space, and then a space or a star, before the name. Other writers are less exact. */
const GNU_SEPARATOR = /^(?: [ *]|[ \t]*\*?)/;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r' };

/** Returns one line, as `sha256sum` prints it. */
export function formatSum({ hex, name }: Sum): string {
  const escaped = name.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\r', '\\r');
  return `${escaped === name ? '' : '\\'}${hex}  ${escaped}\n`;
}

/**
 * Parses a list of checksums, and skips comments and blank lines. It throws `BadLine` at the first other line that is
 * not a checksum. With `skipsBadLines`, it throws only for a line that is far too long.
 */
export async function readSums(bytes: Bytes, { skipsBadLines = false } = {}): Promise<Sum[]> {
  const sums: Sum[] = [];
  let number = 0;
  const addLine = (line: string): void => {
    number++;
    if (line.length > LONGEST_LINE) throw new BadLine(`line ${number} is far too long`);
    const text = line.trimStart();
    if (text === '' || text.startsWith('#') || text.startsWith(';')) return;
    const sum = parseLine(text.endsWith('\r') ? text.slice(0, -1) : text);
    if (sum) sums.push(sum);
    else if (!skipsBadLines) throw new BadLine(`line ${number} is not a SHA-256 checksum`);
  };
  let unfinished = '';
  for await (const text of decode(bytes)) {
    const lines = text.split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    lines.forEach(addLine);
    if (unfinished.length > LONGEST_LINE) break;
  }
  addLine(unfinished);
  return sums;
}

async function* decode(bytes: Bytes): AsyncIterable<string> {
  let decoder: TextDecoder | undefined;
  for await (const chunk of bytes) {
    if (chunk.length === 0) continue;
    decoder ??= decoderFor(chunk);
    yield decoder.decode(chunk, { stream: true });
  }
  if (decoder) yield decoder.decode();
}

/** Parses a line in either format. A leading backslash means that the name is escaped. */
function parseLine(line: string): Sum | undefined {
  const isEscaped = line.startsWith('\\');
  const rest = isEscaped ? line.slice(1) : line;
  const sum = parseGnuLine(rest) ?? parseTaggedLine(rest);
  if (!sum) return undefined;
  const name = isEscaped ? sum.name.replace(/\\(.)/gs, (_, letter: string) => ESCAPES[letter] ?? letter) : sum.name;
  return { hex: sum.hex.toLowerCase(), name };
}

/** Parses `HEX  NAME`. */
function parseGnuLine(line: string): Sum | undefined {
  const hex = HEX.exec(line)?.[0];
  return hex === undefined ? undefined : { hex, name: line.slice(hex.length).replace(GNU_SEPARATOR, '') };
}

/** Parses `SHA256 (NAME) = HEX`, as from `sha256sum --tag`, or openssl's `SHA256(NAME)= HEX`. */
function parseTaggedLine(line: string): Sum | undefined {
  const equals = line.lastIndexOf('=');
  const hex = equals === -1 ? undefined : HEX.exec(line.slice(equals + 1).trimStart())?.[0];
  if (hex === undefined) return undefined;
  const start = line.indexOf('(');
  const end = line.lastIndexOf(')', equals);
  return { hex, name: start !== -1 && start < end ? line.slice(start + 1, end) : '' };
}
