import { tmpdir } from 'node:os';
import { Readable } from 'node:stream';
import { DECRYPT_OPTIONS, type DecryptOptions } from '../content/decrypt.js';
import { inspect, type Inspected } from '../content/inspect.js';
import { readMembers } from '../content/members.js';
import type { Source } from '../content/source.js';
import { openExport } from '../bundles/open.js';
import { sameBytes } from '../common/byte-reader.js';
import { copies, readRange, type Bytes } from '../common/bytes.js';
import { firstCause } from '../common/errors.js';
import { escapeText, quote } from '../common/text.js';
import { checkPathType, readOptions } from '../options/check.js';
import { flag, type GivenOptions } from '../options/declare.js';
import { Spool } from '../storage/spool.js';
import { containsOneFile, readContent } from '../content/read-content.js';
import { differingNames, digestMembers, type Digest } from './digests.js';
import { indentJson, isJson } from './indent.js';
import { locateTwo } from './locate.js';
import { unifiedDiff, type Side } from './unified-diff.js';

export const DIFF_OPTIONS = {
  /** Pretty-print JSON, with one value per line, before comparing it. */
  indent: flag('--indent', 'Pretty-print JSON before comparing it (the default on a terminal)', {
    mistakenAs: ['--pretty', '--json'],
  }),
  ...DECRYPT_OPTIONS,
};

export type DiffOptions = GivenOptions<typeof DIFF_OPTIONS>;

/**
 * How JSON is compared. `indented to show` pretty-prints like `indented`, but still reports files that differ only in
 * white space.
 */
export type Layout = 'as it is' | 'indented' | 'indented to show';

/** One side of a comparison. Its content can be read more than once. */
interface Version {
  label: string;
  read: () => Bytes;
}

/**
 * Returns a stream of the differences between two files or templates, or between the newest two exports of one
 * template. The stream is empty if there are no differences.
 */
export function diffExports(files: string | readonly [string, string], options: DiffOptions = {}): Readable {
  async function* differences(): Bytes {
    [files].flat().forEach(checkPathType);
    const { indent, signal } = readOptions(options, DIFF_OPTIONS);
    try {
      yield* diffFiles([files].flat(), indent ? 'indented' : 'as it is', options);
    } catch (error) {
      throw firstCause(error, signal);
    }
  }
  return Readable.from(copies(differences()), { objectMode: false });
}

/**
 * Yields the differences between the contents of the files, as `diff -u` shows them.
 * @internal
 */
export async function* diffFiles(files: string[], layout: Layout, options: DecryptOptions): Bytes {
  const { signal } = options;
  const [pathA, pathB] = await locateTwo(files);
  const sources: Source[] = [];
  const open = async (path: string): Promise<Inspected> => {
    const source = await openExport(path, options);
    sources.push(source);
    return inspect(source);
  };
  try {
    const a = await open(pathA);
    const b = await open(pathB);
    // If each archive has only one file, compare the contents. The names of those files do not matter.
    const areArchives = a.archive !== undefined && b.archive !== undefined;
    const holdOneFileEach = areArchives && (await containsOneFile(a)) && (await containsOneFile(b));
    if (areArchives && !holdOneFileEach) return yield* diffArchives(a, b, layout);
    if (await sameBytes(readContent(a), readContent(b))) return;
    const before = { label: pathA, read: () => readContent(a) };
    const after = { label: pathB, read: () => readContent(b) };
    yield* diffVersions(before, after, layout, signal);
  } finally {
    for (const source of sources) await source.close();
  }
}

/** Yields the diff of two versions whose bytes differ. They are indented only if both are JSON. */
async function* diffVersions(a: Version, b: Version, layout: Layout, signal?: AbortSignal): Bytes {
  const indents = layout !== 'as it is' && (await isJson(a.read)) && (await isJson(b.read));
  const sideOf = ({ label, read }: Version): Side => ({ label, content: indents ? indentJson(read()) : read() });
  let differs = false;
  for await (const chunk of unifiedDiff(sideOf(a), sideOf(b), signal)) {
    differs = true;
    yield chunk;
  }
  // The exit code must not depend on whether there is a terminal.
  if (!differs && layout === 'indented to show') yield line(`${a.label} and ${b.label} differ only in white space`);
}

async function* diffArchives(a: Inspected, b: Inspected, layout: Layout): Bytes {
  const left = await digestMembers(a);
  const right = await digestMembers(b);
  const names = differingNames(left, right);
  const changed = new Set(names.filter((name) => left.get(name)?.type === 'file' && right.get(name)?.type === 'file'));
  const spool = await Spool.create(tmpdir());
  try {
    const sideA = await spoolMembers(a, left, changed, spool);
    const sideB = await spoolMembers(b, right, changed, spool);
    for (const name of names) {
      const before = left.get(name);
      const after = right.get(name);
      if (changed.has(name)) yield* diffVersions(sideA(name), sideB(name), layout, a.source.signal);
      else if (before && after) yield line(`Member ${name} was ${describe(before)} and is ${describe(after)}`);
      else yield line(`Only in ${(before ? a : b).source.name}: ${name}`);
    }
  } finally {
    await spool.discard();
  }
}

/**
 * Copies the named members to the spool in one pass, because an archive can only be read in order. Returns a function
 * that gives the copy of a member by its name.
 */
async function spoolMembers(
  inspected: Inspected,
  digests: Map<string, Digest>,
  names: Set<string>,
  spool: Spool,
): Promise<(name: string) => Version> {
  const wanted = new Set([...names].map((name) => digests.get(name)?.index));
  const ranges = new Map<number | undefined, [number, number]>();
  let index = 0;
  for await (const { content } of wanted.size > 0 ? readMembers(inspected) : []) {
    if (wanted.has(index)) {
      const start = spool.size;
      await spool.write(content);
      ranges.set(index, [start, spool.size]);
    }
    index++;
  }
  return (name) => {
    const [start, end] = ranges.get(digests.get(name)?.index) ?? [0, 0];
    return { label: `${inspected.source.name}/${name}`, read: () => readRange(spool.handle, start, end) };
  };
}

function describe({ type, value }: Digest): string {
  return type === 'symlink' ? `a symlink to ${quote(value)}` : type === 'special' ? 'a device' : `a ${type}`;
}

function line(text: string): Buffer {
  return Buffer.from(`${escapeText(text)}\n`);
}
