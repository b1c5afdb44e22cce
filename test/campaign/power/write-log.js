// Reads the log of the kernel's dm-log-writes target. A write enters the log only once the disk has been told to make
// the write durable. So each prefix of the log is a state that a power cut could leave on a disk with a volatile cache.
import fs from 'node:fs';

const MAGIC = 0x6a736677736872n;
const DISCARD = 4;
const MARK = 8;
const ENTRY_HEADER_SIZE = 32;

/** Returns the writes in order, and for each mark the number of writes before that mark. */
export function readWriteLog(path) {
  const log = fs.readFileSync(path);
  if (log.readBigUInt64LE(0) !== MAGIC) throw new Error(`${path} is not a log of writes`);
  const sectorSize = log.readUInt32LE(24);
  const numberAt = (offset) => Number(log.readBigUInt64LE(offset));
  const writes = [];
  const marks = {};
  let at = sectorSize;
  for (let left = numberAt(16); left > 0; left--) {
    const flags = numberAt(at + 16);
    const length = flags & DISCARD ? 0 : numberAt(at + 8) * sectorSize;
    const data = log.subarray(at + sectorSize, at + sectorSize + length);
    const text = at + ENTRY_HEADER_SIZE;
    if (flags & MARK) marks[log.toString('latin1', text, text + numberAt(at + 24))] = writes.length;
    if (length > 0) writes.push({ position: numberAt(at) * sectorSize, data });
    at += sectorSize + length;
  }
  return { writes, marks };
}

export function replay(writes, image) {
  const fd = fs.openSync(image, 'r+');
  for (const { position, data } of writes) fs.writeSync(fd, data, 0, data.length, position);
  fs.closeSync(fd);
}
