import { access } from 'node:fs';
import { usualThreads } from '../../formats/encoder.js';

/** For writing and flushing, and for the report while calls on a stalled folder hold some threads for good. */
const THREADS_FOR_FILES = 6;

/** gzip compresses on libuv's pool, which has four threads and also makes every call on a file. It is sized on first use. */
export function widenThreadPool(threads = usualThreads()): void {
  if (process.env.UV_THREADPOOL_SIZE !== undefined) return;
  process.env.UV_THREADPOOL_SIZE = String(threads + THREADS_FOR_FILES);
  access('/', () => undefined);
  delete process.env.UV_THREADPOOL_SIZE; // The command's environment stays as it was.
}
