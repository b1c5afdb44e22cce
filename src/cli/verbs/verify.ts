import { plural, quote } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { verifyExports, type VerifyOptions } from '../../reading/verify.js';
import { sayError } from '../messages.js';
import { showProgress } from '../progress.js';
import { abortOnSignals } from '../signals.js';
import { isWatched, say } from '../terminal.js';
import type { VerbValues } from './specs.js';

export async function run(files: string[], { all, maxAge, verbose }: VerbValues<'verify'>): Promise<number> {
  const totals = { checked: 0, failed: 0, bytes: 0, checksums: 0 };
  let current = { path: '', index: 1, count: 1, bytes: 0 };
  const options: VerifyOptions = {
    all,
    maxAge,
    signal: abortOnSignals(),
    onProgress: (progress) => (current = progress),
  };
  const hideProgress = showProgress(() => {
    const place = files.length > 1 ? `file ${totals.checked + 1}` : `${current.index} of ${current.count}`;
    return `${place}, ${formatSize(totals.bytes + current.bytes)} read, ${current.path}`;
  });
  try {
    for (const file of files) {
      for await (const { path, ok, bytes, checksum, errors } of verifyExports(file, options)) {
        totals.checked++;
        totals.failed += Number(!ok);
        totals.bytes += bytes;
        totals.checksums += Number(checksum);
        for (const error of errors) sayError(error);
        if (ok && verbose) say(`${quote(path)} is whole`);
      }
    }
  } finally {
    hideProgress();
  }
  const { checked, failed, bytes, checksums } = totals;
  if (failed > 0 || verbose || isWatched()) {
    const details = `${formatSize(bytes)} of content, ${plural(checksums, 'checksum')} matched`;
    say(
      `verified ${plural(checked, 'file')}: ${checked - failed} ok, ${failed} failed (${details})`,
      failed ? 'red' : 'green',
    );
  }
  return failed > 0 ? 1 : 0;
}
