import { access } from 'node:fs';
import { usualThreads } from '../../formats/encoder.js';

/** gzip compresses on libuv's pool, which has four threads and also does the writing. It is sized on first use. */
export function widenThreadPool(threads = usualThreads()): void {
  if (threads < 3 || process.env.UV_THREADPOOL_SIZE !== undefined) return;
  process.env.UV_THREADPOOL_SIZE = String(threads + 2);
  access('/', () => undefined);
  delete process.env.UV_THREADPOOL_SIZE; // The command's environment stays as it was.
}
