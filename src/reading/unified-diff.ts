import { tmpdir } from 'node:os';
import { ByteReader } from '../common/byte-reader.js';
import type { Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { escapeText } from '../common/text.js';
import { describeExit, type Exit } from '../process/child.js';
import { findUtility } from '../process/programs.js';
import { readProgram } from '../process/run.js';
import { Spool } from '../storage/spool.js';

export interface Side {
  label: string;
  content: Bytes;
}

/** The header that the diff program prints for the labels `a` and `b`. The real labels are never passed to it. */
const HEADER = '--- a\n+++ b\n';

/** Yields a unified diff of two streams, or one line if they are binary. Both streams are read to their end first. */
export async function* unifiedDiff(a: Side, b: Side, signal?: AbortSignal): Bytes {
  const spools: Spool[] = [];
  let output: ByteReader | undefined;
  try {
    for (const { content } of [a, b]) {
      const spool = await Spool.create(tmpdir());
      spools.push(spool);
      await spool.write(content);
    }
    const words = [findUtility('diff'), '-u', '-L', 'a', '-L', 'b', '--', ...spools.map(({ path }) => path)];
    output = new ByteReader(
      readProgram(words, { stdin: 'ignore', stderr: 'capture', env: { LC_ALL: 'C' }, signal, errorForExit }),
    );
    if (await output.atEnd()) return;
    const from = escapeText(a.label);
    const to = escapeText(b.label);
    if ((await output.exactly(HEADER.length)).toString() !== HEADER) {
      yield Buffer.from(`Binary files ${from} and ${to} differ\n`);
      return;
    }
    yield Buffer.from(`--- ${from}\n+++ ${to}\n`);
    while (!(await output.atEnd())) yield await output.some(Infinity);
  } finally {
    await output?.close();
    for (const spool of spools) await spool.discard();
  }
}

function errorForExit(exit: Exit): Error | undefined {
  if (exit.status === 0 || exit.status === 1) return undefined;
  const hint = exit.startError ? 'Install it (apt install diffutils).' : 'It needs memory for both contents.';
  return new ArcteeError('system', `the diff program ${describeExit(exit)}`, { hint });
}
