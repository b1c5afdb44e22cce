// What a night does to the process that the library runs in: its clock, a full disk, a kill.
import { open } from 'node:fs/promises';

const RealDate = Date;
const sample = await open(import.meta.filename);
const FILE_HANDLE = Object.getPrototypeOf(sample);
await sample.close();

/** Runs `work` while the clock stands at that time. */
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

/** No file can grow. `writeFile`, by which a report is overwritten in place, still works. */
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

/** Each durable step ends with a flush, so this dies between any two of them. */
export function dieAtFlush(number) {
  const { sync } = FILE_HANDLE;
  let flushes = 0;
  FILE_HANDLE.sync = function () {
    if (++flushes === number) process.kill(process.pid, 'SIGKILL');
    return sync.call(this);
  };
}
