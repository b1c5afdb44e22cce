// Simulates a night's conditions in the process that runs the library: the time, a full disk, or a kill.
import { open } from 'node:fs/promises';

const RealDate = Date;
const sample = await open(import.meta.filename);
const FILE_HANDLE = Object.getPrototypeOf(sample);
await sample.close();

/** Runs `work` with the clock stopped at `now`. */
export async function atTime(now, work) {
  globalThis.Date = class extends RealDate {
    constructor(...given) {
      super(...(given.length > 0 ? given : [now]));
    }
    static now() {
      return now;
    }
  };
  try {
    return await work();
  } finally {
    globalThis.Date = RealDate;
  }
}

/** Runs `work` while no file can grow. `writeFile` still works, since arctee uses it to overwrite a report in place. */
export async function onFullDisk(work) {
  const { write } = FILE_HANDLE;
  const error = Object.assign(new Error('no space left on device'), { code: 'ENOSPC', errno: -28, syscall: 'write' });
  FILE_HANDLE.write = () => Promise.reject(error);
  try {
    return await work();
  } finally {
    FILE_HANDLE.write = write;
  }
}

/**
 * Kills this process at the flush with that number. Each durable step ends with a flush, so a kill can come between any
 * two steps.
 */
export function dieAtFlush(number) {
  const { sync } = FILE_HANDLE;
  let flushes = 0;
  FILE_HANDLE.sync = function () {
    if (++flushes === number) process.kill(process.pid, 'SIGKILL');
    return sync.call(this);
  };
}
