import { plural, quote } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { verifyExports, type VerifyOptions } from '../../reading/verify.js';
import { sayError } from '../messages.js';
import { showProgress } from '../progress.js';
import { abortOnSignals } from '../signals.js';
import { isWatched, say } from '../terminal.js';
import type { VerbValues } from './specs.js';

const UNCHECKED = 'is not checked: it reads to its end, but has no checksum. Export with --checksum to give it one';

export async function run(files: string[], { all, maxAge, verbose }: VerbValues<'verify'>): Promise<number> {
  const totals = { files: 0, failed: 0, unchecked: 0, bytes: 0, checksums: 0 };
  let current = { path: '', index: 1, count: 1, bytes: 0 };
  const options: VerifyOptions = {
    all,
    maxAge,
    signal: abortOnSignals(),
    onProgress: (progress) => (current = progress),
  };
  const hideProgress = showProgress(() => {
    const place = files.length > 1 ? `file ${totals.files + 1}` : `${current.index} of ${current.count}`;
    return `${place}, ${formatSize(totals.bytes + current.bytes)} read, ${current.path}`;
  });
  try {
    for (const file of files) {
      for await (const { path, ok, bytes, checksum, checked, errors } of verifyExports(file, options)) {
        totals.files++;
        totals.unchecked += Number(ok && !checked);
        totals.failed += Number(!ok);
        totals.bytes += bytes;
        totals.checksums += Number(checksum);
        for (const error of errors) sayError(error);
        if (ok && verbose) say(`${quote(path)} ${checked ? 'is whole' : UNCHECKED}`);
      }
    }
  } finally {
    hideProgress();
  }
  const { files: count, unchecked, failed, bytes, checksums } = totals;
  if (failed > 0 || verbose || isWatched()) {
    const details = `${formatSize(bytes)} of content, ${plural(checksums, 'checksum')} matched`;
    const notChecked = unchecked > 0 ? `${unchecked} not checked, ` : '';
    say(
      `verified ${plural(count, 'file')}: ${count - failed - unchecked} ok, ${notChecked}${failed} failed (${details})`,
      failed ? 'red' : 'green',
    );
  }
  return failed > 0 ? 1 : 0;
}
