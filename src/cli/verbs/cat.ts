import { exportBytes } from '../../reading/read.js';
import { writeOut } from '../terminal.js';
import { eachFile } from './each.js';
import type { VerbValues } from './specs.js';

export async function run(files: string[], { member }: VerbValues<'cat'>): Promise<number> {
  const failed = await eachFile(files, async (file) => {
    for await (const chunk of exportBytes(file === '-' ? '/dev/stdin' : file, { member })) writeOut(chunk);
  });
  return failed > 0 ? 1 : 0;
}
