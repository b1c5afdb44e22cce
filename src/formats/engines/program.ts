import { basename } from 'node:path';
import { ArcteeError } from '../../common/errors.js';
import { describeExit, succeeded } from '../../process/child.js';
import { filter, type RunOptions } from '../../process/run.js';
import type { Codec, Settings } from '../types.js';

// These variables add options, which could change the format or drop its checksum.
const OPTION_VARIABLES = ['XZ_OPT', 'XZ_DEFAULTS', 'BZIP', 'BZIP2', 'LBZIP2', 'LZOP', 'TAR_READER_OPTIONS'];
const env = {
  ...Object.fromEntries(OPTION_VARIABLES.map((name) => [name, undefined])),
  // Under cron's locale, 7z and bsdtar would garble names that are not ASCII.
  LC_ALL: process.platform === 'darwin' ? 'en_US.UTF-8' : 'C.UTF-8',
};

const WARNING = 2;

export function programCodec(
  path: string,
  encodeArgs: (settings: Settings) => string[],
  decodeArgs: string[],
  harmless?: RegExp,
): Codec {
  return {
    encode: (input, settings) => filter([path, '-c', ...encodeArgs(settings)], input, writing(path, settings.signal)),
    decode: (input, signal) => filter([path, '-d', '-c', ...decodeArgs], input, reading(path, signal, harmless)),
  };
}

/** How to run a program that compresses. */
export function writing(path: string, signal?: AbortSignal): RunOptions & { unread(): Error } {
  const failure = (what: string): ArcteeError =>
    new ArcteeError('system', `the compressor ${basename(path)} ${what}`, {
      hint: 'If it ran out of memory, lower --level or --threads.',
    });
  return { stderr: 'capture', env, signal, ...judgeCompressor(failure) };
}

/** Any compressor must read all of its input and exit 0. `failure` words what it did instead. */
export function judgeCompressor(failure: (what: string) => Error): Pick<RunOptions, 'judge'> & { unread(): Error } {
  return {
    judge: (exit) => (succeeded(exit) ? undefined : failure(describeExit(exit))),
    unread: () => failure('exited before it had read all the output'),
  };
}

/** How to run a program that decodes. Several only warn of data that they skip, so a warning is a failure. */
export function reading(path: string, signal?: AbortSignal, harmless?: RegExp): RunOptions & { unread(): Error } {
  return {
    stderr: 'capture',
    env,
    signal,
    judge(exit) {
      if (succeeded(exit) && exit.stderr === '') return undefined;
      if (exit.status === WARNING && harmless?.test(exit.stderr)) return undefined;
      if (exit.stderr !== '' && exit.signal === undefined) return new Error(exit.stderr.split('\n')[0]);
      const ending = `${basename(path)} ${describeExit(exit)}`;
      return exit.status === undefined ? new ArcteeError('system', ending) : new Error(ending);
    },
    unread: () => new Error('something else follows the compressed data'),
  };
}
