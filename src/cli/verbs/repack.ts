import { usageError } from '../../common/errors.js';
import { plural, quote } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { checkTuning, TUNING_OPTIONS } from '../../formats/encoder.js';
import { FORMAT, parseEncoding } from '../../formats/names.js';
import { flag, option } from '../../options/declare.js';
import { locate } from '../../reading/locate.js';
import { repackFile } from '../../reading/repack.js';
import { ArcteeCommand, operands, type ArcteeUsage } from '../line/command.js';
import { declared } from '../line/options.js';
import { isWatched, say } from '../terminal/output.js';
import { showProgress } from '../terminal/progress.js';
import { runInterruptibly } from '../terminal/signals.js';
import { eachFile } from '../views/each-file.js';

export default class RepackCommand extends ArcteeCommand {
  static override paths = [['repack']];
  static override usage: ArcteeUsage = {
    synopses: ['repack FILE... --to FORMAT [--remove]'],
    description:
      'Convert files to another format. Each copy is written beside its source, and\nnever replaces an existing file.',
    examples: [['Move old exports to zstd', 'arctee repack /exports/*.json.gz --to zstd --remove']],
  };

  files = operands();
  options = declared({
    to: option('--to', FORMAT, 'Convert to zstd, xz, zip, tar.zst, none or another format', {
      mistakenAs: ['--compression', '--format'],
    }),
    remove: flag('--remove', 'Delete the source after checking that the copy has the same content', {
      mistakenAs: ['--delete'],
    }),
    ...TUNING_OPTIONS,
  });

  execute(): Promise<number> {
    return runInterruptibly((signal) => this.#repackAll(signal));
  }

  async #repackAll(signal: AbortSignal): Promise<number> {
    const { files } = this;
    if (this.options.to === undefined)
      throw usageError('repack needs a format', 'Add --to FORMAT.', { add: ['--to', 'zstd'] });
    const options = { ...this.options, to: parseEncoding(this.options.to), signal };
    checkTuning(options.to, options);
    const failed = await eachFile(files, async (file, index) => {
      const source = await locate(file);
      let written = 0;
      const hideProgress = showProgress(
        () => `${index + 1} of ${files.length}, ${formatSize(written)} written, ${source}`,
      );
      const onProgress = (bytes: number): unknown => (written = bytes);
      const { path, sizeBefore, sizeAfter } = await repackFile(source, { ...options, onProgress }).finally(
        hideProgress,
      );
      if (isWatched()) say(`wrote ${quote(path)} (${formatSize(sizeAfter)}, was ${formatSize(sizeBefore)})`, 'green');
    });
    if (files.length > 1 && (failed > 0 || isWatched())) {
      say(`repacked ${files.length - failed} of ${plural(files.length, 'file')}`, failed > 0 ? 'red' : 'green');
    }
    return failed > 0 ? 1 : 0;
  }
}
