import { open, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { drain, readRange, type Bytes } from '../../common/bytes.js';
import { cannot, ignore } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { readProgram } from '../../process/run.js';
import { makePrivateFolder, removeTree } from '../../storage/hidden.js';
import { scratchFolderFor } from '../../storage/scratch.js';
import { cannotHold, modeOf } from '../members.js';
import type { Member, Packer, Settings } from '../types.js';
import { writing } from './program.js';

export function sevenZip(program: string): Packer {
  return {
    async *pack(members, settings): Bytes {
      // 7z seeks in its output and insists on creating it, so it gets a private folder.
      const scratch = await makePrivateFolder(await scratchFolderFor(settings.folder));
      try {
        let count = 0;
        for await (const member of members) {
          if (member.type !== 'file' || count++ > 0) throw cannotHold('7z', member, 'arctee puts one file in a 7z');
          await add(program, member, scratch, settings).catch(cannot(`write in ${quote(settings.folder)}`));
        }
        const archive = await open(join(scratch, 'archive.7z'));
        try {
          const { size } = await archive.stat();
          yield* readRange(archive, 0, size, settings.signal);
        } finally {
          await archive.close();
        }
      } finally {
        await removeTree(scratch).catch(ignore);
      }
    },
  };
}

/**
 * Adds the member by way of a temporary file, because 7z takes the type, mode and time from its stdin. From a pipe, 7z
 * would store a FIFO, which bsdtar reads as empty.
 */
async function add(
  program: string,
  member: Member,
  scratch: string,
  { level, threads, signal }: Settings,
): Promise<void> {
  const path = join(scratch, 'content');
  await writeFile(path, member.content);
  const content = await open(path);
  try {
    await content.chmod(modeOf(member)).catch(ignore);
    await content.utimes(member.mtime, member.mtime).catch(ignore);
    // The name is joined to -si as its value, so it cannot be read as an option.
    const options = ['-t7z', `-mx=${level}`, `-mmt=${threads}`, '-bd', '-y', `-si${member.name}`];
    const words = [program, 'a', ...options, '--', join(scratch, 'archive.7z')];
    await drain(readProgram(words, { ...writing(program, signal), stdin: content.fd }));
  } finally {
    await content.close();
  }
}
