import type { ArcteeError } from '../../common/errors.js';
import { plural, quote } from '../../common/text.js';
import { monotonicNow } from '../../common/timers.js';
import { formatDuration, formatSize } from '../../common/units.js';
import type { ExportEvent } from '../../export/job/events.js';
import type { ExportOptions } from '../../export/job/options.js';
import { mayBeMisreadLine, type ExportOutcome } from '../../export/outcome.js';
import { linuxCalls } from '../../system/linux.js';
import type { Invocation } from '../line/command.js';
import { sayError, sayWarning, sayWarningOnce } from '../line/messages.js';
import { pathIn } from '../line/command-line.js';
import { verbMeantBy } from '../line/verb-or-path.js';
import { isWatched, printLine, say, writeErrLines } from '../terminal/output.js';
import { showProgress } from '../terminal/progress.js';

type ShownOptions = 'quiet' | 'dryRun' | 'retries' | 'checksum' | 'report' | 'skipUnchanged' | 'latestLink' | 'upload';
type ViewOptions = Pick<ExportOptions, ShownOptions | 'before' | 'after'> & { verbose?: boolean; printPath?: boolean };

const FALLBACK_NOTE =
  'using the portable fallback (a hidden file and a FIFO), as ' +
  (process.platform === 'linux' ? 'the koffi package did not load' : 'this is not Linux');

/** Prints an export's progress, outcome and warnings. */
export class ExportView {
  readonly #options: ViewOptions;
  readonly #invocation: Invocation;
  /** Under --quiet, retries are mentioned only if the run fails. */
  readonly #heldRetries: string[] = [];
  #state = { label: '', began: 0, bytesIn: 0, bytesOut: 0 };
  #hideProgress: (() => void) | undefined;

  constructor(options: ViewOptions, invocation: Invocation) {
    this.#options = options;
    this.#invocation = invocation;
  }

  onEvent(event: ExportEvent): void {
    if (event.type === 'try') this.#onTry(event);
    else if (event.type === 'retry') this.#onRetry(event);
    else if (event.type === 'stall')
      say(`${quote(event.folder)} does not answer, so arctee stops waiting for it`, 'yellow');
    else if (event.type === 'hook-output') writeErrLines(event.output);
    else this.#state = { ...this.#state, bytesIn: event.bytesIn, bytesOut: event.bytesOut };
  }

  finish(outcome: ExportOutcome): void {
    const { printPath, verbose, quiet, dryRun } = this.#options;
    this.#hideProgress?.();
    if (outcome.error) this.#sayFailure(outcome, outcome.error);
    else if (outcome.status === 'skipped' && dryRun)
      printLine(`would run nothing, as ${outcome.path} is younger than --every`);
    else if (outcome.status === 'planned') this.#printPlan(outcome);
    else {
      if (verbose || (isWatched() && !quiet)) this.#saySummary(outcome);
      try {
        if (printPath) printLine(outcome.path ?? '');
      } catch (error) {
        sayWarning(`cannot print the path: ${(error as Error).message || 'stdout is closed'}`);
      }
    }
    for (const warning of outcome.warnings) {
      if (warning === this.#invocation.line.typo?.advice) sayWarningOnce(warning);
      else sayWarning(warning);
    }
  }

  #onTry(event: Extract<ExportEvent, { type: 'try' }>): void {
    const { quiet, verbose, dryRun } = this.#options;
    const label = `try ${event.try} of ${event.tries}`;
    const source = event.program === null ? 'read stdin' : `run ${quote(event.program)}`;
    if (dryRun) {
      if (this.#options.before) printLine('would run --before');
      return printLine(`would ${source} (format ${event.encoder})`);
    }
    if (verbose && event.try === 1 && !linuxCalls()) say(FALLBACK_NOTE);
    if (verbose) say(`${label}: ${source} (format ${event.encoder})`);
    this.#state = { label, began: monotonicNow(), bytesIn: 0, bytesOut: 0 };
    if (!quiet) this.#hideProgress = showProgress(() => this.#describeProgress());
  }

  #onRetry(event: Extract<ExportEvent, { type: 'retry' }>): void {
    const { quiet, verbose } = this.#options;
    const failure = `try ${event.try} of ${event.tries} failed: ${event.error.message}`;
    const line = `${failure}; retrying in ${formatDuration(event.delay)}`;
    this.#hideProgress?.();
    if (quiet && !verbose) this.#heldRetries.push(line);
    else say(line, 'yellow');
  }

  #describeProgress(): string {
    const { label, began, bytesIn, bytesOut } = this.#state;
    const elapsed = monotonicNow() - began;
    const rate = formatSize((bytesIn / elapsed) * 1000);
    return `${formatSize(bytesIn)} in, ${formatSize(bytesOut)} out, ${rate}/s, ${formatDuration(elapsed)}, ${label}`;
  }

  #sayFailure({ stderr = Buffer.alloc(0), tries, path, rescuedPath }: ExportOutcome, error: ArcteeError): void {
    writeErrLines(stderr);
    for (const line of this.#heldRetries) say(line, 'yellow');
    const after = tries > 1 ? ` (try ${tries} of ${this.#options.retries})` : '';
    const mayBeWritten = rescuedPath !== null || error.stalledWhile === 'publishing';
    const lost = tries > 0 && !mayBeWritten ? '; nothing was written' : '';
    // If the export was published, the error's own message says what went wrong, and needs no suffix.
    sayError(error, this.#invocation.line, path === null ? after + lost : '');
    if (mayBeMisreadLine(error)) this.#suggestVerb();
  }

  /**
   * Suggests a verb if PATH looks like one. For example, `arctee histroy TEMPLATE` is read as an export to `histroy`.
   */
  #suggestVerb(): void {
    const { line, catalog } = this.#invocation;
    const verb = verbMeantBy(pathIn(line) ?? '', catalog.verbNames);
    if (verb !== undefined) say(`  Did you mean the verb ${verb}? See arctee help ${verb}.`);
  }

  #printPlan({ path, deleted }: ExportOutcome): void {
    const { checksum, report, skipUnchanged, latestLink, upload } = this.#options;
    printLine(`would write ${path}${skipUnchanged ? ', unless it is unchanged' : ''}`);
    if (this.#options.after) printLine('would run --after');
    if (checksum) printLine(`would write ${path}.sha256`);
    if (latestLink !== undefined) printLine(`would point ${latestLink} at it`);
    if (upload) printLine('would upload it');
    if (report !== undefined) printLine(`would write ${report}`);
    for (const toDelete of deleted) printLine(`would delete ${toDelete}`);
  }

  #saySummary({ status, path, tries, bytesIn, bytesOut, durationMs, deleted }: ExportOutcome): void {
    const sizes = `${formatSize(bytesIn)} in, ${formatSize(bytesOut)} out, ${formatDuration(durationMs)}`;
    const file = quote(path ?? '');
    if (status === 'written') say(`wrote ${file} (${sizes})`, 'green');
    else if (status === 'skipped') say(`skipped, as ${file} is younger than --every`, 'green');
    else if (tries === 0) say(`uploaded ${file}, which an earlier run had written`, 'green');
    else say(`unchanged since ${file}`, 'green');
    if (this.#options.verbose) for (const old of deleted) say(`deleted ${quote(old)}`);
    else if (deleted.length > 0) say(`deleted ${plural(deleted.length, 'old export')}`);
  }
}
