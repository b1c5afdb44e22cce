import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Stdio } from '../process/child.js';
import type { Command } from '../process/command.js';
import { filter } from '../process/run.js';
import type { Encoder } from './encoder.js';
import { judgeCompressor } from './engines/program.js';

/** The encoder for `--ccmd`. */
export function customEncoder({ program, words, env, descriptors }: Command, stderr: Stdio): Encoder {
  const name = quote(program);
  const failure = (what: string): ArcteeError =>
    new ArcteeError('system', `the compression command ${name} ${what}`, {
      hint: 'It must read all of its stdin, write to stdout and exit 0.',
    });
  return {
    format: 'custom',
    description: `through ${name}`,
    encode(input, signal) {
      const bytes = filter(words, input, { env, descriptors, stderr, signal, ...judgeCompressor(failure) });
      return Promise.resolve({ bytes, needsPacking: false });
    },
    pack() {
      throw new Error('a compression command holds no members');
    },
  };
}
