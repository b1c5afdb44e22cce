import { access } from 'node:fs';
import type { ArcteeError } from '../common/errors.js';
import { runExport } from '../export/export.js';
import type { ExportOptions } from '../export/options.js';
import { finishOutcome, startOutcome, type ExportOutcome } from '../export/outcome.js';
import { usualThreads } from '../formats/encoder.js';
import { splitArguments } from './export-arguments.js';
import { ExportView } from './export-view.js';
import { abortOnSignals } from './signals.js';
import { writeOut } from './terminal.js';

export async function exportCommand(argv: string[]): Promise<number> {
  const { line, command } = splitArguments(argv);
  const { help, version, completion, verbose, printPath, ...values } = await line.values();
  if (help || version || completion) {
    const about = await import('./about.js');
    writeOut(help ? about.mainHelp() : completion ? about.completionScript(completion) : about.version());
    return 0;
  }
  const options: ExportOptions = { ...values, path: line.operands[0] as string, command };
  const view = new ExportView({ ...options, verbose, printPath }, { words: line.echo, command });
  widenThreadPool(options.threads);
  const outcome = line.error
    ? await failEarly(options, line.error)
    : await runExport({ ...options, signal: abortOnSignals(), onEvent: (event) => view.onEvent(event) });
  view.finish(outcome);
  return outcome.exitCode;
}

/** A monitor must hear of a broken command line too. */
async function failEarly(options: ExportOptions, error: ArcteeError): Promise<ExportOutcome> {
  const outcome = finishOutcome(startOutcome(), error);
  if (options.report !== undefined) await (await import('../export/report.js')).writeReport(options, outcome);
  return outcome;
}

/** gzip compresses on libuv's pool, which has four threads and also does the writing. It is sized on first use. */
function widenThreadPool(threads = usualThreads()): void {
  if (threads < 3 || process.env.UV_THREADPOOL_SIZE !== undefined) return;
  process.env.UV_THREADPOOL_SIZE = String(threads + 2);
  access('/', () => undefined);
  delete process.env.UV_THREADPOOL_SIZE; // The command's environment stays as it was.
}
