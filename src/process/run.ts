import type { Bytes } from '../common/bytes.js';
import { onAbort, unlessAborted } from '../common/timers.js';
import { startChild, type Child, type ChildOptions, type Exit } from './child.js';
import { Feed } from './pipes/feed.js';
import { readPipe } from './pipes/pipe-reader.js';
import { createPipe } from './pipes/pipe.js';

export interface RunOptions extends Pick<ChildOptions, 'stderr' | 'env' | 'descriptors' | 'signal'> {
  /** Returns the error for this exit, or undefined if the exit counts as a success. */
  errorForExit(exit: Exit): Error | undefined;
}

export interface FilterOptions extends RunOptions {
  /** Returns the error, if any, for a program that exits without reading all of its input. */
  unread(): Error | undefined;
  /** If true, a failure is thrown only after all the output has been read. By default it is thrown at once. */
  failsLast?: boolean;
}

export interface Producer {
  /** The program's stdout. The stream ends only once the process has exited successfully, and throws otherwise. */
  output: Bytes;
  child: Child;
  /** Stops the program if it has not finished, and closes the pipe. Always call it. */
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

/** Streams the stdout of a program. The program is stopped if the consumer stops reading early. */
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

/**
 * Aborts `controller` as soon as the child fails. The end of the output may come much later: the input may be idle, or
 * a descendant may keep the output open.
 */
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
