import { plural, quote } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { hasAgeExtension } from '../../formats/age/header.js';
import { flag } from '../../options/declare.js';
import { VERIFY_OPTIONS, verifyExports, type Verification, type VerifyOptions } from '../../reading/verify.js';
import { ArcteeCommand, operands, type ArcteeUsage } from '../line/command.js';
import { sayError, sayWarningOnce } from '../line/messages.js';
import { declared } from '../line/options.js';
import { SCHEDULE_OPTIONS, wantsSchedule } from '../schedule/options.js';
import { isWatched, say } from '../terminal/output.js';
import { showProgress } from '../terminal/progress.js';
import { runInterruptibly } from '../terminal/signals.js';

export default class VerifyCommand extends ArcteeCommand {
  static override paths = [['verify']];
  static override usage: ArcteeUsage = {
    synopses: ['verify FILE|FOLDER... [--all] [--max-age DURATION]'],
    description: 'Check that files decompress completely, and match any .sha256 beside them.',
    details:
      'For a template (a path with placeholders), check its newest export. For a\nfolder, check the newest export of each job. Without a terminal, as under\ncron, only problems are printed.',
    examples: [
      [
        "Check that last night's export is there and complete",
        "arctee verify '/exports/<utcnow>.json.zst' --max-age 26h",
      ],
    ],
  };

  files = operands();
  options = declared(VERIFY_OPTIONS);
  output = declared({ verbose: flag('-v,--verbose', 'List each good file, and always print a summary') });
  scheduling = declared(SCHEDULE_OPTIONS);

  async execute(): Promise<number> {
    if (wantsSchedule(this.scheduling)) {
      const { scheduleVerify } = await import('../schedule/verbs.js');
      await scheduleVerify(this.files, this.options, { line: this.context.line, when: this.scheduling });
      return 0;
    }
    return runInterruptibly((signal) => this.#verifyAll(signal));
  }

  async #verifyAll(signal: AbortSignal): Promise<number> {
    const totals: Totals = { files: 0, failed: 0, unchecked: 0, bytes: 0, checksums: 0 };
    let current = { path: '', index: 1, count: 1, bytes: 0 };
    const options: VerifyOptions = {
      ...this.options,
      onWarning: sayWarningOnce,
      signal,
      onProgress: (progress) => (current = progress),
    };
    const hideProgress = showProgress(() => {
      const place = this.files.length > 1 ? `file ${totals.files + 1}` : `${current.index} of ${current.count}`;
      return `${place}, ${formatSize(totals.bytes + current.bytes)} read, ${current.path}`;
    });
    try {
      for (const file of this.files) {
        for await (const result of verifyExports(file, options)) {
          addUp(totals, result);
          for (const error of result.errors) sayError(error);
          if (result.ok && this.output.verbose) sayPassed(result);
        }
      }
    } finally {
      hideProgress();
    }
    if (totals.failed > 0 || this.output.verbose || isWatched()) sayTotals(totals);
    return totals.failed > 0 ? 1 : 0;
  }
}

type Totals = Record<'files' | 'failed' | 'unchecked' | 'bytes' | 'checksums', number>;

function addUp(totals: Totals, { ok, bytes, checksum, checked }: Verification): void {
  totals.files++;
  totals.bytes += bytes;
  if (checksum) totals.checksums++;
  if (!ok) totals.failed++;
  else if (!checked) totals.unchecked++;
}

function sayPassed({ path, checked }: Verification): void {
  const reason = hasAgeExtension(path)
    ? 'it is encrypted, and has no checksum. Give --identity, or export with --checksum'
    : 'it can be read to its end, but has no checksum. Export with --checksum to give it one';
  say(`${quote(path)} ${checked ? 'is whole' : `is not checked: ${reason}`}`);
}

function sayTotals({ files, unchecked, failed, bytes, checksums }: Totals): void {
  const notChecked = unchecked > 0 ? `${unchecked} not checked, ` : '';
  const counts = `${files - failed - unchecked} ok, ${notChecked}${failed} failed`;
  const details = `${formatSize(bytes)} of content, ${plural(checksums, 'checksum')} matched`;
  say(`verified ${plural(files, 'file')}: ${counts} (${details})`, failed ? 'red' : 'green');
}
