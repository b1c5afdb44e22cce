import type { Bytes } from '../common/bytes.js';
import { onAbort, unlessAborted } from '../common/timers.js';
import { startChild, type Child, type ChildOptions, type Exit } from './child.js';
import { Feed } from './pipes/feed.js';
import { readPipe } from './pipes/pipe-reader.js';
import { createPipe } from './pipes/pipe.js';

export interface RunOptions extends Pick<ChildOptions, 'stderr' | 'env' | 'descriptors' | 'signal'> {
  /** The error that this ending amounts to, if any. */
  errorForExit(exit: Exit): Error | undefined;
}

export interface FilterOptions extends RunOptions {
  /** The error, if any, for a program that does not read all of its input. */
  unread(): Error | undefined;
  /** Whether all that it printed before a failure is still wanted. */
  failsLast?: boolean;
}

export interface Producer {
  /** Its stdout. It ends only once the process has exited well too, and fails otherwise. */
  output: Bytes;
  child: Child;
  /** Stops whatever is unfinished. Always call it. */
  close(): Promise<void>;
}

/** Starts a program with a real pipe as its stdout. */
export async function startProducer(
  words: readonly string[],
  options: RunOptions & Pick<ChildOptions, 'stdin'>,
): Promise<Producer> {
  const pipe = await createPipe();
  const closing = new AbortController();
  const stopListening = onAbort(options.signal, () => closing.abort(options.signal?.reason));
  const child = await startChild(words, {
    ...options,
    stdout: pipe.write.fd,
    pipe: pipe.write.fd,
    signal: closing.signal,
  });
  pipe.write.close();
  const reader = readPipe(pipe.read, closing.signal, () => child.checkDeath());
  let finished = false;
  async function* output(): Bytes {
    yield* reader;
    const exit = await unlessAborted(child.exited, closing.signal);
    const error = options.errorForExit(exit);
    if (error) throw error;
    finished = true;
    child.release();
  }
  async function close(): Promise<void> {
    stopListening();
    closing.abort(new Error('the output is no longer wanted'));
    if (!finished) await child.stop();
    reader.close();
  }
  return { output: output(), child, close };
}

/** The stdout of a program, which is stopped if the consumer leaves early. */
export async function* readProgram(words: readonly string[], options: Parameters<typeof startProducer>[1]): Bytes {
  const producer = await startProducer(words, options);
  try {
    yield* producer.output;
  } finally {
    await producer.close();
  }
}

/** Passes `input` through a program. */
export async function* filter(words: readonly string[], input: Bytes, options: FilterOptions): Bytes {
  const feed = await Feed.create();
  const failure = new AbortController();
  const stopListening = onAbort(options.signal, () => failure.abort(options.signal?.reason));
  let producer: Producer | undefined;
  try {
    producer = await startProducer(words, { ...options, stdin: feed.fd, signal: failure.signal });
    if (!options.failsLast) abortOnFailure(producer.child, options, failure);
    feed.writeAll(input).catch((error: unknown) => failure.abort(error));
    yield* producer.output;
    const error = (await feed.hasLeftover(failure.signal)) ? options.unread() : undefined;
    if (error) throw error;
  } finally {
    stopListening();
    await producer?.close();
    feed.close();
  }
}

/** Makes a failure count at once, though the program's input be idle or a child of it hold its output open. */
export function abortOnFailure(
  child: Child,
  options: Pick<RunOptions, 'errorForExit'>,
  controller: AbortController,
): void {
  void child.exited.then((exit) => {
    const error = options.errorForExit(exit);
    if (error) controller.abort(error);
  });
}
