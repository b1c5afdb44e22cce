// Whether a compressed file has a checksum of its content, read from its first header.
const SKIPPABLE_FRAME = 0x184d2a5;
const LZ4_FRAME = 0x184d2204;
const XZ_CHECKS = { crc32: 1, crc64: 4, sha256: 10 };

export const always = (): boolean => true;
export const never = (): boolean => false;

/** RFC 8878, 3.1.1.1.1: Content_Checksum_Flag. */
export function zstdHasChecksum(head: Buffer): boolean {
  return hasBits(afterSkippableFrames(head), 4, 0x04);
}

/** Whether the frame has a checksum of each block, or of the content. The legacy frame has neither. */
export function lz4HasChecksum(head: Buffer): boolean {
  const frame = afterSkippableFrames(head);
  return hasBits(frame, 4, 0x14) && frame.readUInt32LE() === LZ4_FRAME;
}

export function xzHasChecksum(head: Buffer): boolean {
  return Object.values(XZ_CHECKS).includes(head[7] ?? 0);
}

/** Tests the flags for an Adler-32 and for a CRC-32 of the uncompressed data. */
export function lzopHasChecksum(head: Buffer): boolean {
  return hasBits(head, 20, 0x01) || hasBits(head, 19, 0x01);
}

function afterSkippableFrames(head: Buffer): Buffer {
  let rest = head;
  while (rest.length >= 8 && rest.readUInt32LE() >>> 4 === SKIPPABLE_FRAME) {
    rest = rest.subarray(8 + rest.readUInt32LE(4));
  }
  return rest;
}

function hasBits(bytes: Buffer, at: number, mask: number): boolean {
  return ((bytes[at] ?? 0) & mask) !== 0;
}
