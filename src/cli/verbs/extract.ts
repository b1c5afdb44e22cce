import { expandHome } from '../../common/paths.js';
import { plural } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { EXTRACT_OPTIONS, extractArchive } from '../../extract/extract.js';
import { locate } from '../../reading/locate.js';
import { ArcteeCommand, operands, type ArcteeUsage } from '../line/command.js';
import { sayWarning, sayWarningOnce } from '../line/messages.js';
import { declared } from '../line/options.js';
import { despiteClosedStdout, isWatched, printLine, say } from '../terminal/output.js';
import { showProgress } from '../terminal/progress.js';
import { abortOnSignals } from '../terminal/signals.js';
import { eachFile } from '../views/each-file.js';

export default class ExtractCommand extends ArcteeCommand {
  static override paths = [['extract']];
  static override usage: ArcteeUsage = {
    synopses: ['extract ARCHIVE... [--to DIR] [--subdir] [--remove]'],
    description: 'Unpack archives, each completely or not at all. No existing file is replaced.',
    details: 'An archive with several top-level entries gets a folder named after it.',
    examples: [
      ['Unpack some downloads', 'arctee extract ~/Downloads/*.zip --to ~/inbox'],
      ['Restore the newest export', "arctee extract '/exports/site-<utcnow>.tar.zst'"],
    ],
  };

  files = operands();
  options = declared(EXTRACT_OPTIONS);

  async execute(): Promise<number> {
    const { files } = this;
    const to = expandHome(this.options.to ?? '.');
    const options = { ...this.options, to, onWarning: sayWarningOnce, signal: abortOnSignals() };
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
      if (extracted.lost.length > 0 || (options.remove && !extracted.removed)) isAnyUnfinished = true;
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
