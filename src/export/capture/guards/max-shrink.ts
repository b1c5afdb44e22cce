import { ArcteeError } from '../../../common/errors.js';
import { quote } from '../../../common/text.js';
import { formatSize } from '../../../common/units.js';
import { findExports, findNewest } from '../../../history/exports.js';
import { sizeOf } from '../../../storage/target.js';
import { expandTemplate } from '../../../template/expand.js';
import type { ReadyJob } from '../../job/prepare.js';
import type { Captured } from '../captured.js';
import type { Guard } from './guard.js';

export function startMaxShrink(job: ReadyJob): Guard[] {
  const { maxShrink } = job;
  return maxShrink === undefined ? [] : [{ checkFile: (captured) => checkShrink(job, captured, maxShrink) }];
}

/** It compares sizes on disk, which needs no key and no decoding. */
async function checkShrink(job: ReadyJob, captured: Captured, maxShrink: number): Promise<void> {
  const newest = findNewest(await findExports(job.template))?.found;
  if (!newest) return;
  const before = (await sizeOf(newest.path)) ?? 0;
  const { size } = await captured.fileFor(job, expandTemplate(job.template, Date.now()));
  if ((before - size) * 100 <= maxShrink * before) return;
  const percent = Math.floor(((before - size) * 1000) / before) / 10;
  const sizes = `the new file is ${formatSize(size)}, and ${quote(newest.path)} is ${formatSize(before)}`;
  throw new ArcteeError('rejected', `${sizes}: ${percent}% smaller is more than --max-shrink ${maxShrink}%`, {
    hint: 'The command may have failed and still exited 0. If the data has really shrunk, run once without --max-shrink.',
  });
}
