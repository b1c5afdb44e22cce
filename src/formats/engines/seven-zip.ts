import { mkdir, open, realpath } from 'node:fs/promises';
import { resolve } from 'node:path';
import { drain, readRange, type Bytes } from '../../common/bytes.js';
import { cannot, ignore } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { filter } from '../../process/run.js';
import { hiddenPath, removeTree } from '../../storage/hidden.js';
import { cannotHold } from '../members.js';
import type { Packer } from '../types.js';
import { writing } from './program.js';

export function sevenZip(program: string): Packer {
  return {
    async *pack(members, { level, threads, folder, signal }): Bytes {
      // 7z seeks in its output and insists on creating it, so it gets a private folder.
      const scratch = resolve(await realpath(folder), hiddenPath('.'));
      const path = `${scratch}/archive.7z`;
      await mkdir(scratch, 0o700).catch(cannot(`write in ${quote(folder)}`));
      try {
        let count = 0;
        for await (const member of members) {
          if (member.type !== 'file' || count++ > 0) throw cannotHold('7z', member, 'arctee puts one file in a 7z');
          // The name is joined to -si as its value, so it cannot be read as an option.
          const args = ['a', '-t7z', `-mx=${level}`, `-mmt=${threads}`, '-bd', '-y', `-si${member.name}`, '--', path];
          await drain(filter([program, ...args], member.content, writing(program, signal)));
        }
        const file = await open(path);
        try {
          yield* readRange(file, 0, (await file.stat()).size, signal);
        } finally {
          await file.close();
        }
      } finally {
        await removeTree(scratch).catch(ignore);
      }
    },
  };
}
