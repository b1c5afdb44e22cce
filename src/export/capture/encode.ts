import type { Bytes } from '../../common/bytes.js';
import type { Spool } from '../../storage/spool.js';
import { throughCustomFilter } from './custom-filter.js';
import type { Job } from '../job/job.js';
import { OutputJudge } from './output-judge.js';

export interface Encoded {
  bytes: Bytes;
  /** Whether the bytes have yet to become the member of an archive. `packAs` then does the rest. */
  needsPacking: boolean;
  /** To call once the bytes are in the file. It rejects damaged output, and returns any warnings. */
  conclude(file: Spool): Promise<string[]>;
}

/** format -> --ccmd -> encryption. A judge watches whatever arctee has not made itself. */
export async function encodeOutput(job: Job, output: Bytes, signal: AbortSignal): Promise<Encoded> {
  const { encoder, filter, encryption, ending, near, options } = job;
  const isUnchecked = encoder.format === 'none' && options.compression !== undefined;
  const outputJudge = new OutputJudge(filter ? '' : ending, signal, (filter ?? encryption) && { spoolIn: near });
  const filterJudge = new OutputJudge(ending, signal, encryption && { spoolIn: near });
  const conclude = async (file: Spool): Promise<string[]> => {
    const outputWarnings = await outputJudge.conclude(file);
    const filterWarnings = await filterJudge.conclude(file);
    return [...outputWarnings, ...filterWarnings];
  };

  const chosen = await encoder.choose(output);
  let { bytes } = chosen;
  if (chosen.treatment === 'pack') return { bytes, needsPacking: true, conclude };
  const goesStraightToFilter = filter !== undefined && encoder.format === 'none';
  if (chosen.treatment === 'compress') bytes = encoder.compress(outputJudge.watchContent(bytes), signal);
  else if (!goesStraightToFilter) bytes = outputJudge.watchFile(bytes, { nameOnly: isUnchecked });
  if (filter) {
    const filtered = throughCustomFilter(filter, bytes, job.stderr, signal);
    bytes = filterJudge.watchFile(filtered, { nameOnly: isUnchecked });
  }
  if (encryption) bytes = encryption.encrypt(bytes, signal);
  return { bytes, needsPacking: false, conclude };
}
