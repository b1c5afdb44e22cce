import type { Bytes } from '../common/bytes.js';
import { throughCustomFilter } from './custom-filter.js';
import type { Job } from './job.js';
import type { OutputJudge } from './output-judge.js';

export interface Encoded {
  bytes: Bytes;
  /** Whether the bytes have yet to become the member of an archive. */
  needsPacking: boolean;
}

/** Turns the command's output into the bytes of the file, with the judge watching what arctee did not make itself. */
export async function encodeOutput(job: Job, output: Bytes, judge: OutputJudge, signal: AbortSignal): Promise<Encoded> {
  const { encoder, filter, options } = job;
  if (filter) {
    const filtered = throughCustomFilter(filter, output, job.stderr, signal);
    return { bytes: judge.watchFile(filtered), needsPacking: false };
  }
  const { treatment, bytes } = await encoder.choose(output);
  if (treatment === 'pack') return { bytes, needsPacking: true };
  if (treatment === 'compress')
    return { bytes: encoder.compress(judge.watchContent(bytes), signal), needsPacking: false };
  const isUnchecked = encoder.format === 'none' && options.compression !== undefined;
  return { bytes: judge.watchFile(bytes, { nameOnly: isUnchecked }), needsPacking: false };
}
