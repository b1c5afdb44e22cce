import { basename, dirname } from 'node:path';
import type { Inspected } from '../content/inspect.js';
import { asMember, readMembers } from '../content/members.js';
import { sameBytes } from '../common/byte-reader.js';
import type { Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { createEncoder, type Encoder, type Tuning } from '../formats/encoder.js';
import { encodingExtension, splitName, stemOf } from '../formats/names.js';
import { TAR } from '../formats/table.js';
import type { Encoding, Members } from '../formats/types.js';
import { containsOneFile, isPackedArchive, readContent } from '../content/read-content.js';
import { differingNames, digestMembers } from './digests.js';

/** A plan for converting the source into the copy. */
export interface Conversion {
  name: string;
  bytes(): Promise<Bytes>;
  /** Whether the copy has all the content of the source. */
  containsAll(copy: Inspected): Promise<boolean>;
}

/** Chooses the copy's name, and what is carried over: the bytes of a tar, a single file's content, or the members. */
export async function planConversion(from: Inspected, to: Encoding, tuning: Tuning): Promise<Conversion> {
  const { signal } = from.source;
  const { stem, container: namedContainer } = splitName(basename(from.source.name));
  const folder = dirname(from.source.name);
  const encoderFor = (encoding: Encoding): Promise<Encoder> => createEncoder(encoding, tuning, false);
  const recompress = (name: string, content: () => Bytes): Conversion => ({
    name,
    bytes: async () => {
      const encoder = await encoderFor({ compressor: to.compressor });
      return encoder.compress(content(), signal);
    },
    containsAll: (copy) => sameBytes(content(), to.compressor ? copy.bytes() : copy.source.read()),
  });

  // From tar to tar, only the compression changes, so every byte of the tar is kept.
  if (from.archive === 'tar' && (!to.container || to.container === TAR)) {
    const container = to.container ?? (namedContainer && TAR);
    return recompress(stem + encodingExtension({ ...to, container }), from.bytes);
  }
  if (!to.container) {
    const isPacked = isPackedArchive(from);
    if (isPacked && !(await containsOneFile(from))) {
      throw new ArcteeError('refused', 'it has several members, and that format holds one stream', {
        hint: `Use --to tar${encodingExtension(to)}.`,
      });
    }
    const container = namedContainer === TAR && !isPacked ? TAR : undefined;
    return recompress(stem + encodingExtension({ ...to, container }), () => readContent(from));
  }
  const pack = async (members: Members): Promise<Bytes> => {
    const encoder = await encoderFor(to);
    return encoder.pack(members, folder, signal);
  };
  if (!from.archive) {
    return {
      name: stem + encodingExtension(to),
      bytes: async () => pack([{ ...(await asMember(from, true)), name: stem || 'data' }]),
      containsAll: (copy) => sameBytes(from.bytes(), readContent(copy)),
    };
  }
  return {
    name: stemOf(from.source.name) + encodingExtension(to),
    bytes: () => pack(readMembers(from)),
    async containsAll(copy) {
      const before = await digestMembers(from);
      const after = await digestMembers(copy);
      return differingNames(before, after).length === 0;
    },
  };
}
