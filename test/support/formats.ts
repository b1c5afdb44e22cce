/**
 * For each extension, the commands with which the format's own program decodes a file and, if it can, encodes stdin.
 */
export const PROGRAMS = {
  zst: { decode: 'zstd -dc', encode: 'zstd -c' },
  gz: { decode: 'gzip -dc', encode: 'gzip -c' },
  br: { decode: 'brotli -dc', encode: 'brotli -c' },
  xz: { decode: 'xz -dc', encode: 'xz -c' },
  lzma: { decode: 'xz -Flzma -dc', encode: 'xz -Flzma -c' },
  bz2: { decode: 'bzip2 -dc', encode: 'bzip2 -c' },
  lz4: { decode: 'lz4 -dc', encode: 'lz4 -c' },
  lz: { decode: 'lzip -dc', encode: 'lzip -c' },
  lzo: { decode: 'lzop -dc', encode: 'lzop -c' },
  Z: { decode: 'compress -dc', encode: 'compress -cf' },
  zip: { decode: 'unzip -p' },
  '7z': { decode: '7z x -so' },
  tar: { decode: 'tar -xOf' },
};

export const COMPRESSORS = Object.keys(PROGRAMS).filter((extension) => PROGRAMS[extension].encode);

export function programOf(extension) {
  return PROGRAMS[extension].decode.split(' ')[0];
}
