import type { ArcteeError } from '../common/errors.js';
import { plural, quote } from '../common/text.js';
import { formatDuration, formatSize } from '../common/units.js';
import type { ExportEvent, ExportOptions } from '../export/options.js';
import type { ExportOutcome } from '../export/outcome.js';
import { linuxCalls } from '../system/linux.js';
import { sayError, sayWarning, type Echo } from './messages.js';
import { showProgress } from './progress.js';
import { isWatched, printLine, say, writeErr } from './terminal.js';

type ViewOptions = ExportOptions & { verbose?: boolean; printPath?: boolean };

const FALLBACK_NOTE =
  'using the portable fallback (a hidden file and a FIFO), as ' +
  (process.platform === 'linux' ? 'the koffi package did not load' : 'this is not Linux');

/** All that the command says about an export. */
export class ExportView {
  readonly #options: ViewOptions;
  readonly #echo: Echo;
  /** Under --quiet, retries are mentioned only if the run fails. */
  readonly #heldRetries: string[] = [];
  #state = { label: '', began: 0, bytesIn: 0, bytesOut: 0 };
  #hideProgress: (() => void) | undefined;

  constructor(options: ViewOptions, echo: Echo) {
    this.#options = options;
    this.#echo = echo;
  }

  onEvent(event: ExportEvent): void {
    const { quiet, verbose, dryRun } = this.#options;
    if (event.type === 'progress') {
      this.#state.bytesIn = event.bytesIn;
      this.#state.bytesOut = event.bytesOut;
    } else if (event.type === 'retry') {
      const line = `try ${event.try} of ${event.tries} failed: ${event.error.message}; retrying in ${formatDuration(event.delay)}`;
      this.#hideProgress?.();
      if (quiet && !verbose) this.#heldRetries.push(line);
      else say(line, 'yellow');
    } else {
      const label = `try ${event.try} of ${event.tries}`;
      const source = event.program === null ? 'read stdin' : `run ${quote(event.program)}`;
      if (dryRun) return printLine(`would ${source} (format ${event.encoder})`);
      if (verbose && event.try === 1 && !linuxCalls()) say(FALLBACK_NOTE);
      if (verbose) say(`${label}: ${source} (format ${event.encoder})`);
      this.#state = { label, began: performance.now(), bytesIn: 0, bytesOut: 0 };
      if (!quiet) this.#hideProgress = showProgress(() => this.#describeProgress());
    }
  }

  finish(outcome: ExportOutcome): void {
    const { printPath, verbose, quiet } = this.#options;
    this.#hideProgress?.();
    if (outcome.error) this.#sayFailure(outcome, outcome.error);
    else if (outcome.status === 'planned') this.#printPlan(outcome);
    else {
      if (verbose || (isWatched() && !quiet)) this.#saySummary(outcome);
      try {
        if (printPath) printLine(outcome.path ?? '');
      } catch (error) {
        sayWarning(`cannot print the path: ${(error as Error).message || 'stdout is closed'}`);
      }
    }
    outcome.warnings.forEach(sayWarning);
  }

  #describeProgress(): string {
    const { label, began, bytesIn, bytesOut } = this.#state;
    const elapsed = performance.now() - began;
    const rate = formatSize((bytesIn / elapsed) * 1000);
    return `${formatSize(bytesIn)} in, ${formatSize(bytesOut)} out, ${rate}/s, ${formatDuration(elapsed)}, ${label}`;
  }

  #sayFailure({ stderr = Buffer.alloc(0), tries, path, rescuedPath }: ExportOutcome, error: ArcteeError): void {
    writeErr(stderr);
    if (stderr.length > 0 && stderr.at(-1) !== 0x0a) writeErr('\n');
    for (const line of this.#heldRetries) say(line, 'yellow');
    const after = tries > 1 ? ` (try ${tries} of ${this.#options.retries})` : '';
    const whole = path === null ? undefined : `; ${quote(path)} is whole, but may not survive a power cut`;
    const lost = tries > 0 && rescuedPath === null ? '; nothing was written' : '';
    sayError(error, this.#echo, after + (whole ?? lost));
  }

  #printPlan({ path, deleted }: ExportOutcome): void {
    const { checksum, report, skipUnchanged } = this.#options;
    printLine(`would write ${path}${skipUnchanged ? ', unless it is unchanged' : ''}`);
    if (checksum) printLine(`would write ${path}.sha256`);
    if (report !== undefined) printLine(`would write ${report}`);
    for (const doomed of deleted) printLine(`would delete ${doomed}`);
  }

  #saySummary({ status, path, bytesIn, bytesOut, durationMs, deleted }: ExportOutcome): void {
    const sizes = `${formatSize(bytesIn)} in, ${formatSize(bytesOut)} out, ${formatDuration(durationMs)}`;
    say(
      status === 'written' ? `wrote ${quote(path ?? '')} (${sizes})` : `unchanged since ${quote(path ?? '')}`,
      'green',
    );
    if (this.#options.verbose) for (const old of deleted) say(`deleted ${quote(old)}`);
    else if (deleted.length > 0) say(`deleted ${plural(deleted.length, 'old export')}`);
  }
}
