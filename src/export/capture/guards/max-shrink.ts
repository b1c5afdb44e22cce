import { ArcteeError } from '../../../common/errors.js';
import { quote } from '../../../common/text.js';
import { formatSize } from '../../../common/units.js';
import { expandTemplate } from '../../../template/expand.js';
import { findLastExport, type LastExport } from '../../job/last-export.js';
import type { ReadyJob } from '../../job/prepare.js';
import { readOwnReport } from '../../job/previous-report.js';
import type { Captured } from '../captured.js';
import type { Guard } from './guard.js';

export function startMaxShrink(job: ReadyJob): Guard[] {
  const { maxShrink } = job;
  if (maxShrink === undefined) return [];
  let baseline: LastExport | undefined;
  const guard: Guard = {
    // Look for the last export here, where the try's timeout still applies, in case the folder has stalled.
    async end() {
      baseline = await findLastExport(job, await readOwnReport(job));
    },
    async checkFile(captured) {
      if (baseline) await checkShrink(job, captured, baseline, maxShrink);
    },
  };
  return [guard];
}

/** Throws if the new file has shrunk too much. It compares sizes on disk, which needs no key and no decoding. */
async function checkShrink(job: ReadyJob, captured: Captured, baseline: LastExport, maxShrink: number): Promise<void> {
  const { path, size: before } = baseline;
  const { size } = await captured.fileFor(job, expandTemplate(job.template, Date.now()));
  if ((before - size) * 100 <= maxShrink * before) return;
  const percent = Math.floor(((before - size) * 1000) / before) / 10;
  const sizes = `the new file is ${formatSize(size)}, and ${quote(path)} ${baseline.isMoved ? 'was' : 'is'} ${formatSize(before)}`;
  throw new ArcteeError('rejected', `${sizes}: ${percent}% smaller is more than --max-shrink ${maxShrink}%`, {
    hint: 'The command may have failed and still exited 0. If the data has really shrunk, run once without --max-shrink.',
  });
}
