// The pipeline that produces an export's bytes: first the format, then any --ccmd, then any encryption.
// An `OutputVerifier` checks the bytes that arctee did not produce itself: the output of the command and of the --ccmd.
import type { Bytes } from '../../common/bytes.js';
import { quote } from '../../common/text.js';
import type { Member } from '../../formats/types.js';
import type { Spool } from '../../storage/spool.js';
import type { ReadyJob } from '../job/prepare.js';
import { throughCustomFilter } from './custom-filter.js';
import { OutputVerifier } from './output-verifier.js';

/** The data to encode, and whether to store it as it is, compress it, or pack it into an archive. */
export type Input = { treatment: 'store' | 'compress'; bytes: Bytes } | { treatment: 'pack'; member: Member };

export interface Encoded {
  bytes: Bytes;
  /** Call this once the bytes are in the file. It rejects if the output is damaged, and otherwise returns warnings. */
  finishVerifying(file: Spool): Promise<string[]>;
}

export function encode(job: ReadyJob, input: Input, signal: AbortSignal | undefined): Encoded {
  const { format, encoder, compressionCmd: filter, encryption } = job;
  // `-c none` is the way to store output without having it decoded.
  const isUnchecked = format.chosenBy === 'option' && encoder.format === 'none';
  const common = { depth: isUnchecked ? 'name' : 'content', scratchFolder: job.near, signal } as const;
  // If there is a filter, the file's name describes the filter's output, and not the command's.
  const outputVerifier = new OutputVerifier({
    ...common,
    name: filter ? undefined : format.ending,
    canReadBack: !filter && !encryption,
  });
  const filterVerifier = new OutputVerifier({ ...common, name: format.ending, canReadBack: !encryption });

  let bytes = applyFormat(job, input, outputVerifier, signal);
  if (filter) bytes = filterVerifier.watchFile(throughCustomFilter(filter, bytes, job.stderr, signal));
  if (encryption) bytes = encryption.encrypt(bytes, signal);

  async function finishVerifying(file: Spool): Promise<string[]> {
    const outputWarnings = await outputVerifier.finishVerifying(file);
    const filterWarnings = await filterVerifier.finishVerifying(file);
    return [...outputWarnings, ...filterWarnings];
  }
  return { bytes, finishVerifying };
}

/** Returns a human-readable description of the pipeline. */
export function describeEncoding({ encoder, compressionCmd: filter, encryption }: ReadyJob): string {
  const stages = filter && encoder.format === 'none' ? [] : [encoder.description];
  if (filter) stages.push(`through ${quote(filter.name)}`);
  if (encryption) stages.push(`age, engine ${encryption.engine}`);
  return stages.join('; then ');
}

function applyFormat(job: ReadyJob, input: Input, verifier: OutputVerifier, signal: AbortSignal | undefined): Bytes {
  const { encoder } = job;
  if (input.treatment === 'pack') return encoder.pack([input.member], job.folder, signal);
  if (input.treatment === 'compress') return encoder.compress(verifier.watchContent(input.bytes), signal);
  const goesStraightToFilter = job.compressionCmd !== undefined && encoder.format === 'none';
  return goesStraightToFilter ? input.bytes : verifier.watchFile(input.bytes);
}
