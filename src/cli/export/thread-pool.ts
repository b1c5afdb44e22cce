import { access } from 'node:fs';
import { defaultThreads } from '../../formats/encoder.js';

/**
 * Extra threads for writing and flushing. They also let the report be written while calls on a stalled folder block
 * some threads forever.
 */
const THREADS_FOR_FILES = 6;

/**
 * Enlarges libuv's thread pool, which runs both gzip compression and every file system call, and has only four threads
 * by default. libuv reads the size when the pool is first used, so this function makes a dummy call.
 */
export function widenThreadPool(threads = defaultThreads()): void {
  if (process.env.UV_THREADPOOL_SIZE !== undefined) return;
  process.env.UV_THREADPOOL_SIZE = String(threads + THREADS_FOR_FILES);
  access('/', () => undefined);
  delete process.env.UV_THREADPOOL_SIZE; // The export's command must not inherit the variable.
}
