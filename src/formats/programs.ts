// Builds the format table's entries for engines that are external programs.
import { findProgram } from '../process/programs.js';
import { passesProbe } from '../process/probe.js';
import { canCompress, programCodec, type Usage } from './engines/program.js';
import type { Codec, Engine } from './types.js';

/** Describes an engine that needs a program. `debian` is the Debian package that provides the program. */
export function external<T>(
  name: string,
  debian: string,
  build: (path: string) => T | Promise<T>,
  probe?: (path: string, signal?: AbortSignal) => Promise<boolean>,
): Engine<T> {
  return {
    name,
    install: `the ${name} program (apt install ${debian})`,
    async load() {
      const path = findProgram(name);
      return path === undefined ? undefined : build(path);
    },
    canWrite: probe && ((signal) => probe(findProgram(name) ?? name, signal)),
  };
}

/** Describes 7-Zip under both of its names. The test run uses its command `i`, which lists the supported formats. */
export function sevenZipEngines<T>(build: (path: string) => Promise<T>): Engine<T>[] {
  const probe = (path: string, signal?: AbortSignal): Promise<boolean> => passesProbe([path, 'i'], {}, signal);
  return [external('7z', 'p7zip-full', build, probe), external('7zz', '7zip', build, probe)];
}

/** Describes a compressor program that follows gzip's command-line conventions. */
export function program(
  name: string,
  debian: string,
  encodeArgs: Usage['encodeArgs'],
  decodeArgs: string[] = [],
  harmlessWarning?: RegExp,
): Engine<Codec> {
  const usage = { encodeArgs, decodeArgs, harmlessWarning };
  return external(
    name,
    debian,
    (path) => programCodec(path, usage),
    (path, signal) => canCompress(path, usage, signal),
  );
}
