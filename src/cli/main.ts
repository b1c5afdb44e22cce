// This folder is the `arctee` command. It reads the command line, calls the library and prints the results. No other
// folder may print, exit or listen for signals.
//
// bin/arctee.js calls `main` in this file, which chooses a command from catalog.ts: the export (export/) or a verb,
// which is a subcommand such as `status` (verbs/). run.ts parses the options with clipanion and runs the command. line/
// prepares the arguments for clipanion and explains mistakes in them. schedule/ implements --schedule, manual/
// generates the help and shell completion, views/ formats the verbs' results, and terminal/ handles output and signals.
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
import { readExportLine, readVerbLine, type CommandLine } from './line/command-line.js';
import { findTypo } from './line/typos.js';
import { chooseVerb } from './line/verb-or-path.js';
import { runCommand } from './run.js';
import { showBugs } from './terminal/debug.js';
import { exit, exitDespiteStall } from './terminal/exit.js';
import { dropHarmlessWarnings } from './terminal/node-warnings.js';
import { StdoutClosed } from './terminal/output.js';

/** Runs the command line and exits. */
export async function main(): Promise<never> {
  // If the event loop ever becomes empty before the work is finished, Node must not exit with 0.
  process.exitCode = ExportCommand.failureCode;
  dropHarmlessWarnings();
  const argv = rawArguments();
  showBugs(argv);
  const [commandClass, asRead] = await chooseCommand(argv);
  const line = { ...asRead, typo: findTypo(argv, asRead) };
  const crash = (error: unknown): never => {
    if (error instanceof StdoutClosed) exit(0);
    sayError(firstCause(error));
    exit(commandClass.failureCode);
  };
  process.on('uncaughtException', crash);
  const code = await runCommand(commandClass, { line, catalog: CATALOG }).catch(crash);
  // This is for the verbs. An export has already printed these warnings and put them in its report.
  typoWarnings(line).forEach(sayWarningOnce);
  return exitDespiteStall(code);
}

async function chooseCommand(argv: string[]): Promise<[CommandClass, CommandLine]> {
  const exportLine = readExportLine(argv, optionsOf(ExportCommand));
  const verb = await CATALOG.loadVerb(chooseVerb(argv, exportLine, CATALOG.verbNames) ?? '');
  return verb ? [verb, readVerbLine(argv, optionsOf(verb))] : [ExportCommand, exportLine];
}

/**
 * Returns the arguments with their original bytes. Node replaces bytes that are not UTF-8 with U+FFFD, but on Linux
 * /proc still has the originals.
 */
function rawArguments(): string[] {
  const argv = process.argv.slice(2);
  if (!argv.some((word) => word.includes('\ufffd')) || !hasProc()) return argv;
  return decodeRaw(readFileSync('/proc/self/cmdline'))
    .split('\0')
    .slice(-argv.length - 1, -1);
}
