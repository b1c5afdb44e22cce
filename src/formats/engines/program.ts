// This folder has the engines for all formats except zstd and age. This file runs compressor programs such as xz.
// gzip.ts, gunzip.ts and brotli.ts use node:zlib, with the helpers in zlib-stream.ts. tar.ts, zip.ts and seven-zip.ts
// write archives. xz-end.ts finds the end of xz data.
import { basename } from 'node:path';
import type { Bytes } from '../../common/bytes.js';
import { ArcteeError } from '../../common/errors.js';
import { describeExit, succeeded } from '../../process/child.js';
import { filter, type FilterOptions, type RunOptions } from '../../process/run.js';
import { passesProbe } from '../../process/probe.js';
import { TrailingData } from '../trailing.js';
import type { Codec, Settings } from '../types.js';

// These variables add options, which could change the format or drop its checksum.
const OPTION_VARIABLES = ['XZ_OPT', 'XZ_DEFAULTS', 'BZIP', 'BZIP2', 'LBZIP2', 'LZOP', 'TAR_READER_OPTIONS'];
const env = {
  ...Object.fromEntries(OPTION_VARIABLES.map((name) => [name, undefined])),
  // arctee parses the programs' error messages, so the messages must be in English.
  LANGUAGE: undefined,
  // Under cron's locale, 7z and bsdtar would garble names that are not ASCII.
  LC_ALL: process.platform === 'darwin' ? 'en_US.UTF-8' : 'C.UTF-8',
};

const WARNING = 2;
/** Messages that mean a problem with the data, even at exit 0. Others, such as a locale warning, are harmless. */
const DATA_WARNING = /garbage|trailing|undecodable|skip|truncat|corrupt|damage|crc|checksum|^bsdtar: (?!.*locale)/im;

/** How bzip2, lzop, lzip and lz4 report trailing data. */
const TRAILING_DATA = /trailing garbage|trailing data not allowed|magic number unreadable|followed by undecodable/i;

/** How to use a program that follows gzip's conventions: `-c` compresses stdin to stdout, and `-d -c` reverses that. */
export interface Usage {
  encodeArgs(settings: Settings): string[];
  decodeArgs: string[];
  harmlessWarning?: RegExp;
}

export function programCodec(path: string, usage: Usage): Codec {
  return {
    encode(input, settings) {
      return filter([path, '-c', ...usage.encodeArgs(settings)], input, writing(path, settings.signal));
    },
    async *decode(input, signal): Bytes {
      try {
        yield* filter([path, '-d', '-c', ...usage.decodeArgs], input, reading(path, signal, usage.harmlessWarning));
      } catch (error) {
        // If the program cannot compress either, it lacks our options, and its failure says nothing about the file.
        if (error instanceof ArcteeError || signal?.aborted || (await canCompress(path, usage))) throw error;
        throw new ArcteeError('system', `the ${basename(path)} program on PATH does not work as it should`, {
          hint: "It may be a cut-down one, such as BusyBox's. `arctee formats` names the package of the full one.",
        });
      }
    },
  };
}

export function canCompress(path: string, usage: Usage, signal?: AbortSignal): Promise<boolean> {
  return passesProbe([path, '-c', ...usage.encodeArgs({ level: 1, threads: 1 })], env, signal);
}

/** Returns the options for running a program that compresses. */
export function writing(path: string, signal?: AbortSignal): RunOptions & { unread(): Error } {
  const failure = (what: string): ArcteeError =>
    new ArcteeError('system', `the compressor ${basename(path)} ${what}`, {
      hint: 'If it ran out of memory, lower --level or --threads.',
    });
  return { stderr: 'capture', env, signal, ...compressorErrors(failure) };
}

/** A compressor must read all its input and exit 0. Otherwise `failure` builds the error from what happened. */
export function compressorErrors(
  failure: (what: string) => Error,
): Pick<RunOptions, 'errorForExit'> & { unread(): Error } {
  return {
    errorForExit: (exit) => (succeeded(exit) ? undefined : failure(describeExit(exit))),
    unread: () => failure('exited before it had read all the output'),
  };
}

/**
 * Returns the options for running a program that decodes. Several decoders only warn when they skip data, and such a
 * warning counts as a failure.
 */
export function reading(path: string, signal?: AbortSignal, harmless?: RegExp): FilterOptions {
  return {
    failsLast: true,
    stderr: 'capture',
    env,
    signal,
    errorForExit(exit) {
      if (succeeded(exit) && !DATA_WARNING.test(exit.stderr)) return undefined;
      if (exit.status === WARNING && harmless?.test(exit.stderr)) return undefined;
      if (TRAILING_DATA.test(exit.stderr)) return new TrailingData();
      if (exit.stderr !== '' && exit.signal === undefined) return new Error(errorMessageIn(exit.stderr));
      const message = `${basename(path)} ${describeExit(exit)}`;
      return exit.status === undefined ? new ArcteeError('system', message) : new Error(message);
    },
    unread: () => new TrailingData(),
  };
}

/** Picks the part of stderr that describes the problem, which is not always the first line. */
function errorMessageIn(stderr: string): string {
  // 7z puts a heading over its errors, and bsdtar prints "(null)" for some errors.
  const lines = stderr
    .replace(/^ERRORS:\n/gm, '')
    .replaceAll('(null)', 'cannot decode it')
    .split('\n');
  return lines.find((line) => /password|encrypt|passphrase|unsupported/i.test(line)) ?? lines.slice(0, 2).join('; ');
}
