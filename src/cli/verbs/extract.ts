import { extractArchive } from '../../archive/extract.js';
import { expandHome } from '../../common/paths.js';
import { plural } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { locate } from '../../reading/locate.js';
import { sayWarning } from '../messages.js';
import { showProgress } from '../progress.js';
import { abortOnSignals } from '../signals.js';
import { despiteClosedStdout, isWatched, printLine, say } from '../terminal.js';
import { eachFile } from './each.js';
import type { VerbValues } from './specs.js';

export async function run(files: string[], values: VerbValues<'extract'>): Promise<number> {
  const options = { ...values, to: expandHome(values.to ?? '.'), signal: abortOnSignals() };
  const total = { members: 0, bytes: 0 };
  const describe = ({ members, bytes }: typeof total): string => `${plural(members, 'member')}, ${formatSize(bytes)}`;
  let anyKept = false;
  const failed = await eachFile(files, async (file, index) => {
    const archive = await locate(file);
    let current = { members: 0, bytes: 0 };
    const hideProgress = showProgress(() => `${index + 1} of ${files.length}, ${describe(current)}, ${archive}`);
    const onProgress = (progress: typeof total): unknown => (current = progress);
    const extracted = await extractArchive(archive, { ...options, onProgress }).finally(hideProgress);
    total.members += extracted.members;
    total.bytes += extracted.bytes;
    extracted.warnings.forEach(sayWarning);
    anyKept ||= values.remove === true && !extracted.removed;
    despiteClosedStdout(() => printLine(extracted.path));
  });
  if (files.length > 1 || (failed === 0 && isWatched())) {
    say(
      `extracted ${files.length - failed} of ${plural(files.length, 'archive')} (${describe(total)})`,
      failed ? 'red' : 'green',
    );
  }
  return failed > 0 || anyKept ? 1 : 0;
}
