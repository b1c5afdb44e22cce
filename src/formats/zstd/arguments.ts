import type { Settings } from '../types.js';

/** Returns the options with which the zstd program compresses. */
export function zstdArguments({ level, threads, windowLog }: Settings): string[] {
  const reach = windowLog === undefined ? [`-T${threads}`] : ['--single-thread', `--long=${windowLog}`];
  return ['--ultra', `-${level}`, ...reach, '--check'];
}
