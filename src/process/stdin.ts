import { closeSync, fstatSync, openSync, read, readFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { promisify } from 'node:util';
import { drain, type Bytes } from '../common/bytes.js';
import { attempt, ignore } from '../common/errors.js';
import { Feed } from './pipes/feed.js';
import { readThroughCat } from './stoppable-read.js';

/** What one try gets as its stdin. */
export interface TryStdin {
  fd: number;
  close(): void;
}

export type StdinForTry = (onReadError: (error: unknown) => void) => Promise<TryStdin>;

const INHERITED: TryStdin = { fd: 0, close: ignore };

/** Streams our own stdin, whatever kind of file it is. */
export function readStdin(signal?: AbortSignal): Bytes {
  const stats = fstatSync(0);
  const mayStall = stats.isFIFO() || stats.isSocket() || isatty(0);
  return mayStall ? readThroughCat(undefined, signal) : readFd(0, { signal });
}

/**
 * Returns a function that gives each try its stdin. A regular file starts at the same offset every time. Anything else
 * is inherited as it is. The `onReadError` callback is called if the file can no longer be read.
 */
export async function replayStdin(): Promise<StdinForTry> {
  const stats = fstatSync(0);
  if (!stats.isFile()) return () => Promise.resolve(INHERITED);
  // Node has no lseek. Without /proc, we find the offset by counting the bytes that are left to read.
  const reported = reportedOffset();
  const offset = reported ?? stats.size - (await drain(readFd(0)));
  let untouched = reported !== undefined;
  return async (onReadError) => {
    if (!untouched) return (await reopenAt(offset).catch(ignore)) ?? pipeFrom(offset, onReadError);
    untouched = false;
    return INHERITED;
  };
}

function reportedOffset(): number | undefined {
  return attempt(() => Number(/^pos:\s*(\d+)/m.exec(readFileSync('/proc/self/fdinfo/0', 'latin1'))?.[1] ?? 0));
}

async function reopenAt(offset: number): Promise<TryStdin> {
  const fd = openSync('/proc/self/fd/0', 'r');
  await drain(readFd(fd, { limit: offset }));
  return { fd, close: () => closeSync(fd) };
}

/** Passes the file through a pipe. This is for a file that we can read but may not open again, as after `sudo -u`. */
async function pipeFrom(offset: number, onReadError: (error: unknown) => void): Promise<TryStdin> {
  const feed = await Feed.create();
  feed.writeAll(readFd(0, { position: offset })).catch(onReadError);
  return feed;
}

async function* readFd(fd: number, options: { position?: number; limit?: number; signal?: AbortSignal } = {}): Bytes {
  const { position, limit = Infinity, signal } = options;
  const buffer = Buffer.allocUnsafeSlow(512 * 1024);
  for (let done = 0; done < limit;) {
    const length = Math.min(buffer.length, limit - done);
    const { bytesRead } = await promisify(read)(fd, buffer, 0, length, position === undefined ? null : position + done);
    signal?.throwIfAborted();
    if (bytesRead === 0) return;
    done += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}
