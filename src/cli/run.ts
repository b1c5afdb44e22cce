import { Cli } from 'clipanion';
import { ArcteeError, firstCause, usageError } from '../common/errors.js';
import { hasRawBytes } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import type { ArcteeCommand, CommandClass, Context, Invocation } from './line/command.js';
import { optionWarnings } from './line/warnings.js';
import { sayWarningOnce } from './line/messages.js';
import { HELP } from './line/options.js';
import { explainRefusal } from './line/refusal.js';
import { isOption } from './line/command-line.js';
import { renderHelp } from './manual/help.js';
import { StdoutClosed, writeOut } from './terminal/output.js';

const MAX_OPERANDS = 8;

/** Parses the command line with clipanion, runs the command, and returns the exit code. */
export async function runCommand(commandClass: CommandClass, invocation: Invocation): Promise<number> {
  const { line, catalog } = invocation;
  try {
    if (line.words.some((word) => HELP.names.includes(word))) {
      writeOut(renderHelp(commandClass, catalog, line.words.includes('--help') ? 'full' : 'short'));
      return 0;
    }
    const command = parse(commandClass, invocation);
    // An export prints these warnings itself, at the end, and also puts them in its report.
    if (commandClass !== catalog.main) optionWarnings(line).forEach(sayWarningOnce);
    return await command.execute();
  } catch (cause) {
    if (cause instanceof StdoutClosed) return 0;
    return commandClass.fail(firstCause(cause), invocation);
  }
}

/**
 * Drops all but the first few operands. clipanion's parsing time is quadratic in their number, and a `*` may expand to
 * thousands. A few are enough for clipanion to notice that a command has too many.
 */
function withFewOperands(words: string[]): string[] {
  let count = 0;
  return words.filter((word) => isOption(word) || count++ < MAX_OPERANDS);
}

function parse(commandClass: CommandClass, invocation: Invocation): ArcteeCommand {
  const { line } = invocation;
  if (line.mistake) throw line.mistake;
  const odd = line.words.find((word) => !isOption(word) && hasRawBytes(word));
  if (odd !== undefined) throw usageError(`${quote(odd)} is not UTF-8 text`, 'Rename the file, or link to it.');
  try {
    // clipanion takes time to compile each command that it is given, so it gets only the chosen command.
    const command = Cli.from<Context>(commandClass).process(withFewOperands(line.words), invocation);
    if (command instanceof commandClass) return command;
    throw new Error('clipanion has taken the line for a request for help');
  } catch (error) {
    throw error instanceof ArcteeError ? error : explainRefusal(error as Error, commandClass, line);
  }
}
