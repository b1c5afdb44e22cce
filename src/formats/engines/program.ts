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
  // Their complaints are read, so they must be in English.
  LANGUAGE: undefined,
  // Under cron's locale, 7z and bsdtar would garble names that are not ASCII.
  LC_ALL: process.platform === 'darwin' ? 'en_US.UTF-8' : 'C.UTF-8',
};

const WARNING = 2;
/** Whatever else a program says while it exits 0, such as a word about the locale, is harmless. */
const DATA_WARNING = /garbage|trailing|undecodable|skip|truncat|corrupt|damage|crc|checksum|^bsdtar: (?!.*locale)/im;

/** As bzip2, lzop, lzip and lz4 say it. */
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
        // A program that does not know our options says nothing about the file.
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

/** How to run a program that compresses. */
export function writing(path: string, signal?: AbortSignal): RunOptions & { unread(): Error } {
  const failure = (what: string): ArcteeError =>
    new ArcteeError('system', `the compressor ${basename(path)} ${what}`, {
      hint: 'If it ran out of memory, lower --level or --threads.',
    });
  return { stderr: 'capture', env, signal, ...compressorErrors(failure) };
}

/** Any compressor must read all of its input and exit 0. `failure` words what it did instead. */
export function compressorErrors(
  failure: (what: string) => Error,
): Pick<RunOptions, 'errorForExit'> & { unread(): Error } {
  return {
    errorForExit: (exit) => (succeeded(exit) ? undefined : failure(describeExit(exit))),
    unread: () => failure('exited before it had read all the output'),
  };
}

/** How to run a program that decodes. Several only warn of data that they skip, and that is a failure. */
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
      if (exit.stderr !== '' && exit.signal === undefined) return new Error(complaintIn(exit.stderr));
      const ending = `${basename(path)} ${describeExit(exit)}`;
      return exit.status === undefined ? new ArcteeError('system', ending) : new Error(ending);
    },
    unread: () => new TrailingData(),
  };
}

/** The line that names the trouble, which need not be the first. */
function complaintIn(stderr: string): string {
  // 7z puts a heading over its errors, and bsdtar has no words for some of its own.
  const lines = stderr
    .replace(/^ERRORS:\n/gm, '')
    .replaceAll('(null)', 'cannot decode it')
    .split('\n');
  return lines.find((line) => /password|encrypt|passphrase|unsupported/i.test(line)) ?? lines.slice(0, 2).join('; ');
}
