import './terminal/standard-streams.js';
import { readFileSync } from 'node:fs';
import { firstCause } from '../common/errors.js';
import { decodeRaw } from '../common/raw-bytes.js';
import { hasProc } from '../system/proc.js';
import { CATALOG } from './catalog.js';
import { ExportCommand } from './export/command.js';
import type { CommandClass } from './line/command.js';
import { typoWarnings } from './line/warnings.js';
import { sayError, sayWarningOnce } from './line/messages.js';
import { optionsOf } from './line/options.js';
import { readExportLine, readVerbLine, type CommandLine } from './line/spellings.js';
import { findTypo } from './line/typos.js';
import { chooseVerb } from './line/verb-or-path.js';
import { runCommand } from './run.js';
import { showBugs } from './terminal/debug.js';
import { exit, exitDespiteStall } from './terminal/exit.js';
import { dropHarmlessWarnings } from './terminal/node-warnings.js';
import { ReaderGone } from './terminal/output.js';

/** Runs the command line and exits. */
export async function main(): Promise<never> {
  // Should the event loop ever run dry with work unfinished, that must not read as success.
  process.exitCode = ExportCommand.failureCode;
  dropHarmlessWarnings();
  const argv = rawArguments();
  showBugs(argv);
  const [commandClass, asRead] = await chooseCommand(argv);
  const line = { ...asRead, typo: findTypo(argv, asRead) };
  const crash = (error: unknown): never => {
    if (error instanceof ReaderGone) exit(0);
    sayError(firstCause(error));
    exit(commandClass.failureCode);
  };
  process.on('uncaughtException', crash);
  const code = await runCommand(commandClass, { line, catalog: CATALOG }).catch(crash);
  // An export has said this already, and has it in its report.
  typoWarnings(line).forEach(sayWarningOnce);
  return exitDespiteStall(code);
}

async function chooseCommand(argv: string[]): Promise<[CommandClass, CommandLine]> {
  const exportLine = readExportLine(argv, optionsOf(ExportCommand));
  const verb = await CATALOG.loadVerb(chooseVerb(argv, exportLine, CATALOG.verbNames) ?? '');
  return verb ? [verb, readVerbLine(argv, optionsOf(verb))] : [ExportCommand, exportLine];
}

/** Node turns bytes that are not UTF-8 into U+FFFD. Linux still has the originals. */
function rawArguments(): string[] {
  const argv = process.argv.slice(2);
  if (!argv.some((word) => word.includes('\ufffd')) || !hasProc()) return argv;
  return decodeRaw(readFileSync('/proc/self/cmdline'))
    .split('\0')
    .slice(-argv.length - 1, -1);
}
