import { extractArchive } from '../../extract/extract.js';
import { expandHome } from '../../common/paths.js';
import { plural } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { locate } from '../../reading/locate.js';
import { ArcteeCommand, operands, type ArcteeUsage } from '../line/command.js';
import { eachFile } from '../views/each-file.js';
import { sayWarning, sayWarningOnce } from '../line/messages.js';
import { flag, option } from '../line/options.js';
import { showProgress } from '../terminal/progress.js';
import { ENCODING_OPTION, IDENTITY_OPTION } from '../common-options.js';
import { abortOnSignals } from '../terminal/signals.js';
import { despiteClosedStdout, isWatched, printLine, say } from '../terminal/output.js';
import { SIZE, text } from '../../options/values.js';

export default class ExtractCommand extends ArcteeCommand {
  static override paths = [['extract']];
  static override usage: ArcteeUsage = {
    forms: ['extract ARCHIVE... [--to DIR] [--subdir] [--remove]'],
    description: 'Unpack archives: each one whole or not at all, and never over anything.',
    details: 'One top-level entry lands directly. Several get a folder named for the archive.',
    examples: [
      ['Unpack some downloads', 'arctee extract ~/Downloads/*.zip --to ~/inbox'],
      ['Restore the newest export', "arctee extract '/exports/site-<utcnow>.tar.zst'"],
    ],
  };

  files = operands();
  to = option('--to', text('DIR', 'folder'), 'Unpack into DIR (here)', {
    mistakenAs: ['--dir', '--directory', '--output'],
  });
  subdir = flag('--subdir', 'Always make a folder named for the archive');
  remove = flag('--remove', 'Delete each archive that was extracted whole', { mistakenAs: ['--delete'] });
  salvage = flag('--salvage', 'Keep the whole members of a damaged archive');
  maxSize = option('--max-size', SIZE, "Stop past SIZE (the disk's free space)");
  encoding = ENCODING_OPTION;
  identity = IDENTITY_OPTION;

  async execute(): Promise<number> {
    const { files, subdir, remove, salvage, maxSize, encoding, identity } = this;
    const options = {
      to: expandHome(this.to ?? '.'),
      subdir,
      remove,
      salvage,
      maxSize,
      encoding,
      identity,
      onWarning: sayWarningOnce,
      signal: abortOnSignals(),
    };
    const total: Amount = { members: 0, bytes: 0 };
    let isAnyUnfinished = false;
    const failed = await eachFile(files, async (file, index) => {
      const archive = await locate(file);
      let current: Amount = { members: 0, bytes: 0 };
      const hideProgress = showProgress(() => `${index + 1} of ${files.length}, ${describe(current)}, ${archive}`);
      const onProgress = (progress: Amount): unknown => (current = progress);
      const extracted = await extractArchive(archive, { ...options, onProgress }).finally(hideProgress);
      total.members += extracted.members;
      total.bytes += extracted.bytes;
      extracted.warnings.forEach(sayWarning);
      for (const loss of extracted.lost) say(loss, 'red');
      if (extracted.lost.length > 0 || (remove && !extracted.removed)) isAnyUnfinished = true;
      despiteClosedStdout(() => printLine(extracted.path));
    });
    if (files.length > 1 || (failed === 0 && isWatched())) {
      const count = `${files.length - failed} of ${plural(files.length, 'archive')}`;
      say(`extracted ${count} (${describe(total)})`, failed ? 'red' : 'green');
    }
    return failed > 0 || isAnyUnfinished ? 1 : 0;
  }
}

type Amount = Record<'members' | 'bytes', number>;

function describe({ members, bytes }: Amount): string {
  return `${plural(members, 'member')}, ${formatSize(bytes)}`;
}
