import { usageError } from '../../common/errors.js';
import { plural, quote } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { checkTuning } from '../../formats/encoder.js';
import { parseEncoding } from '../../formats/names.js';
import { locate } from '../../reading/locate.js';
import { repackFile } from '../../reading/repack.js';
import { showProgress } from '../progress.js';
import { abortOnSignals } from '../signals.js';
import { isWatched, say } from '../terminal.js';
import { eachFile } from './each.js';
import type { VerbValues } from './specs.js';

export async function run(files: string[], values: VerbValues<'repack'>): Promise<number> {
  if (values.to === undefined) throw usageError('repack needs a format', 'Add --to FORMAT.', { add: ['--to', 'zstd'] });
  const options = { ...values, to: parseEncoding(values.to), signal: abortOnSignals() };
  checkTuning(options.to, options);
  const failed = await eachFile(files, async (file, index) => {
    const source = await locate(file);
    let written = 0;
    const hideProgress = showProgress(
      () => `${index + 1} of ${files.length}, ${formatSize(written)} written, ${source}`,
    );
    const onProgress = (bytes: number): unknown => (written = bytes);
    const { path, sizeBefore, sizeAfter } = await repackFile(source, { ...options, onProgress }).finally(hideProgress);
    if (isWatched()) say(`wrote ${quote(path)} (${formatSize(sizeAfter)}, was ${formatSize(sizeBefore)})`, 'green');
  });
  if (files.length > 1 && (failed > 0 || isWatched())) {
    say(`repacked ${files.length - failed} of ${plural(files.length, 'file')}`, failed > 0 ? 'red' : 'green');
  }
  return failed > 0 ? 1 : 0;
}
