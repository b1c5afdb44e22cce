import { tmpdir } from 'node:os';
import { openDecrypted, type DecryptOptions } from '../content/decrypt.js';
import { inspect, type Inspected } from '../content/inspect.js';
import { readMembers } from '../content/members.js';
import type { Source } from '../content/source.js';
import { sameBytes } from '../common/byte-reader.js';
import { readRange, type Bytes } from '../common/bytes.js';
import { escapeText, quote } from '../common/text.js';
import { Spool } from '../storage/spool.js';
import { holdsOneFile, readContent } from '../content/read-content.js';
import { differingNames, digestMembers, type Digest } from './digests.js';
import { unifiedDiff, type Side } from './unified-diff.js';

/** The differences between the contents of two files, as `diff -u` shows them. Nothing if there are none. */
export async function* diffFiles(pathA: string, pathB: string, options: DecryptOptions = {}): Bytes {
  const { signal } = options;
  const sources: Source[] = [];
  const open = async (path: string): Promise<Inspected> => {
    const source = await openDecrypted(path, options);
    sources.push(source);
    return inspect(source);
  };
  try {
    const a = await open(pathA);
    const b = await open(pathB);
    // Two exports packed as one file each differ in that file's name, which is no difference in content.
    const areArchives = a.archive !== undefined && b.archive !== undefined;
    const holdOneFileEach = areArchives && (await holdsOneFile(a)) && (await holdsOneFile(b));
    if (areArchives && !holdOneFileEach) return yield* diffArchives(a, b);
    if (await sameBytes(readContent(a), readContent(b))) return;
    yield* unifiedDiff({ label: pathA, content: readContent(a) }, { label: pathB, content: readContent(b) }, signal);
  } finally {
    for (const source of sources) await source.close();
  }
}

async function* diffArchives(a: Inspected, b: Inspected): Bytes {
  const left = await digestMembers(a);
  const right = await digestMembers(b);
  const names = differingNames(left, right);
  const changed = new Set(names.filter((name) => left.get(name)?.type === 'file' && right.get(name)?.type === 'file'));
  const spool = await Spool.create(tmpdir());
  try {
    const sideA = await setAside(a, left, changed, spool);
    const sideB = await setAside(b, right, changed, spool);
    for (const name of names) {
      const before = left.get(name);
      const after = right.get(name);
      if (changed.has(name)) yield* unifiedDiff(sideA(name), sideB(name), a.source.signal);
      else if (before && after) yield line(`Member ${name} was ${describe(before)} and is ${describe(after)}`);
      else yield line(`Only in ${(before ? a : b).source.name}: ${name}`);
    }
  } finally {
    await spool.discard();
  }
}

/** Copies the named members to the spool in one pass, as an archive can only be read in its own order. */
async function setAside(
  inspected: Inspected,
  digests: Map<string, Digest>,
  names: Set<string>,
  spool: Spool,
): Promise<(name: string) => Side> {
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
    return { label: `${inspected.source.name}/${name}`, content: readRange(spool.handle, start, end) };
  };
}

function describe({ type, value }: Digest): string {
  return type === 'symlink' ? `a symlink to ${quote(value)}` : type === 'special' ? 'a device' : `a ${type}`;
}

function line(text: string): Buffer {
  return Buffer.from(`${escapeText(text)}\n`);
}
