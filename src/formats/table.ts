// This folder defines the formats that arctee writes, and compresses, decompresses, packs and encrypts their data.
// This file is the table of formats. Names, extensions, signatures, levels, help and hints all come from it, and
// types.ts explains its fields. Each format lists its engines: the libraries or programs that can handle it.
// engine.ts picks an engine that this machine has, and only then loads its code from engines/ or zstd/.
// names.ts maps extensions to formats, signatures.ts recognises first bytes, and encoder.ts encodes an export.
// age/ handles encryption. The code that opens stored files and reads archives is in ../content/.
import { always, lz4HasChecksum, lzopHasChecksum, never, xzHasChecksum, zstdHasChecksum } from './checksums.js';
import { onlyStreams } from './engines/xz-end.js';
import { program, sevenZipEngines } from './programs.js';
import type { Compressor, Container, Format } from './types.js';
import { zstdArguments } from './zstd/arguments.js';
import { onlyFrames } from './zstd/frames.js';
import { LARGEST_WINDOW_LOG } from './zstd/window.js';

export const TAR: Container = {
  kind: 'container',
  name: 'tar',
  extensions: ['tar'],
  magic: [], // Recognised by the checksum of its first header.
  engines: [{ name: 'node-tar', load: () => import('./engines/tar.js').then((module) => module.tar) }],
};

export const ZSTD_FORMAT: Compressor = {
  kind: 'compressor',
  name: 'zstd',
  extensions: ['zst', 'zstd'],
  tarExtensions: ['tzst'],
  magic: ['28b52ffd', '5.2a4d18'],
  emptySize: 13,
  hasChecksum: zstdHasChecksum,
  delimit: onlyFrames,
  levels: { min: 1, max: 22, defaultLevel: 3 },
  threaded: true,
  engines: [
    {
      name: 'zstd-napi',
      install: 'arctee with `npm install --allow-scripts=zstd-napi`',
      load: () => import('./zstd/native.js').then((module) => module.loadAddon()),
    },
    {
      name: 'libzstd',
      install: "the libzstd library (apt install libzstd1) and arctee's optional dependencies",
      load: () => import('./zstd/native.js').then((module) => module.loadSystemLibrary()),
    },
    program('zstd', 'zstd', zstdArguments, [`--long=${LARGEST_WINDOW_LOG}`]),
    {
      name: 'node:zlib',
      install: 'Node 22.15 or later',
      load: () => import('./zstd/zlib.js').then((module) => module.zstd),
    },
  ],
};

export const FORMATS: readonly Format[] = [
  ZSTD_FORMAT,
  {
    kind: 'compressor',
    name: 'gzip',
    extensions: ['gz'],
    tarExtensions: ['tgz'],
    magic: ['1f8b080.', '1f8b081.'],
    emptySize: 20,
    hasChecksum: always,
    // Node uses Chromium's zlib, whose level 5 compresses about as well as gzip's level 6.
    levels: { min: 1, max: 9, defaultLevel: 5 },
    threaded: true,
    engines: [{ name: 'node:zlib', load: () => import('./engines/gzip.js').then((module) => module.gzip) }],
  },
  {
    kind: 'compressor',
    name: 'brotli',
    extensions: ['br'],
    magic: [],
    emptySize: 1,
    hasChecksum: never,
    // Brotli's own default, 11, takes minutes for a hundred megabytes.
    levels: { min: 0, max: 11, defaultLevel: 5 },
    engines: [{ name: 'node:zlib', load: () => import('./engines/brotli.js').then((module) => module.brotli) }],
  },
  {
    kind: 'container',
    name: 'zip',
    extensions: ['zip'],
    magic: ['504b0304', '504b0506', '504b0708'],
    levels: { min: 0, max: 9, defaultLevel: 6 },
    engines: [{ name: 'yazl', load: () => import('./engines/zip.js').then((module) => module.zip) }],
  },
  TAR,
  {
    kind: 'compressor',
    name: 'xz',
    extensions: ['xz'],
    tarExtensions: ['txz'],
    magic: ['fd377a585a00'],
    emptySize: 32,
    hasChecksum: xzHasChecksum,
    delimit: onlyStreams,
    levels: { min: 0, max: 9, defaultLevel: 6 },
    threaded: true,
    engines: [
      program(
        'xz',
        'xz-utils',
        ({ level, threads }) => [`-${level}`, `-T${threads}`],
        ['-Fxz'],
        /^[^\n]*integrity check[^\n]*$/,
      ),
    ],
  },
  {
    kind: 'compressor',
    name: 'lzma',
    extensions: ['lzma'],
    // lzma has no real signature. Match the default properties, a dictionary size, an unknown or plausible length, and
    // a zero.
    magic: ['5d00......ffffffffffffffff00', '5d00................00000000'],
    emptySize: 23,
    hasChecksum: never,
    levels: { min: 0, max: 9, defaultLevel: 6 },
    engines: [program('xz', 'xz-utils', ({ level }) => ['-Flzma', `-${level}`], ['-Flzma'])],
  },
  {
    kind: 'compressor',
    name: 'bzip2',
    extensions: ['bz2'],
    tarExtensions: ['tbz2', 'tbz'],
    magic: ['425a683.314159265359', '425a683.177245385090'],
    emptySize: 14,
    hasChecksum: always,
    levels: { min: 1, max: 9, defaultLevel: 9 },
    threaded: true,
    // lbzip2 silently drops a later stream whose signature is damaged.
    reader: 'bzip2',
    engines: [
      program('lbzip2', 'lbzip2', ({ level, threads }) => [`-${level}`, `-n${threads}`]),
      program('pbzip2', 'pbzip2', ({ level, threads }) => [`-${level}`, `-p${threads}`]),
      program('bzip2', 'bzip2', ({ level }) => [`-${level}`]),
    ],
  },
  {
    kind: 'compressor',
    name: 'lz4',
    extensions: ['lz4'],
    magic: ['04224d18', '02214c18', '5.2a4d18'],
    emptySize: 15,
    hasChecksum: lz4HasChecksum,
    levels: { min: 1, max: 12, defaultLevel: 1 },
    engines: [program('lz4', 'lz4', ({ level }) => [`-${level}`])],
  },
  {
    kind: 'compressor',
    name: 'lzip',
    extensions: ['lz'],
    tarExtensions: ['tlz'],
    magic: ['4c5a495001..00'],
    emptySize: 36,
    hasChecksum: always,
    levels: { min: 0, max: 9, defaultLevel: 6 },
    engines: [program('lzip', 'lzip', ({ level }) => [`-${level}`], ['--trailing-error'])],
  },
  {
    kind: 'compressor',
    name: 'lzop',
    extensions: ['lzo'],
    tarExtensions: ['tzo'],
    magic: ['894c5a4f000d0a1a0a'],
    emptySize: 42,
    hasChecksum: lzopHasChecksum,
    levels: { min: 1, max: 9, defaultLevel: 3 },
    engines: [program('lzop', 'lzop', ({ level }) => [`-${level}`], [], /^[^\n]*multipart archive[^\n]*$/)],
  },
  {
    kind: 'compressor',
    name: 'compress',
    extensions: ['Z'],
    magic: ['1f9d8.', '1f9d90'],
    emptySize: 3,
    hasChecksum: never,
    // Without -f it exits 2 when the data does not shrink.
    engines: [program('compress', 'ncompress', () => ['-f'])],
  },
  {
    kind: 'container',
    name: '7z',
    extensions: ['7z'],
    magic: ['377abcaf271c'],
    levels: { min: 0, max: 9, defaultLevel: 5 },
    threaded: true,
    engines: sevenZipEngines((path) => import('./engines/seven-zip.js').then((module) => module.sevenZip(path))),
  },
];
