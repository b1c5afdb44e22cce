import { firstCause, usageError } from '../../common/errors.js';
import { hasRawBytes } from '../../common/raw-bytes.js';
import { quote } from '../../common/text.js';
import { exitCodeOf } from '../../export/outcome.js';
import { renderHelp } from '../help.js';
import { sayError } from '../messages.js';
import { CommandLine } from '../parse.js';
import { isOption } from '../scan.js';
import { ReaderGone, writeOut } from '../terminal.js';
import { VERBS, type VerbName, type VerbSpec } from './specs.js';

/** Returns its exit code. */
type Verb = (operands: string[], values: object) => Promise<number>;

const LOADERS: Record<VerbName, () => Promise<{ run: Verb }>> = {
  cat: () => import('./cat.js'),
  history: () => import('./history.js'),
  verify: () => import('./verify.js'),
  diff: () => import('./diff.js'),
  repack: () => import('./repack.js'),
  prune: () => import('./prune.js'),
  list: () => import('./list.js'),
  extract: () => import('./extract.js'),
  formats: () => import('./formats.js'),
};

export async function runVerb(name: VerbName, argv: string[]): Promise<number> {
  const spec: VerbSpec = VERBS[name];
  const line = new CommandLine(spec.options, `arctee ${name}`);
  for (const words = [...argv]; words[0] !== undefined;) {
    if (isOption(words[0])) line.takeOption(words);
    else line.takeOperand(words);
  }
  const values = await line.values();
  try {
    if (values.help) writeOut(renderHelp(spec));
    else if (line.error) throw line.error;
    else return await (await LOADERS[name]()).run(checkOperands(name, line.operands), values);
    return 0;
  } catch (cause) {
    if (cause instanceof ReaderGone) return 0;
    const error = firstCause(cause);
    sayError(error, { words: [name, ...line.echo] });
    return error.kind === 'usage' || error.kind === 'interrupted' ? exitCodeOf(error) : name === 'diff' ? 2 : 1;
  }
}

function checkOperands(name: VerbName, operands: string[]): string[] {
  const { usage, operands: range } = VERBS[name];
  if (operands.length < range[0] || operands.length > range[1]) {
    throw usageError(
      `${name} got too ${operands.length < range[0] ? 'few' : 'many'} arguments`,
      `The form is: ${usage.replace(/\n\s*/, ', or ')}. To export to a file named ${name}, put -- before the command.`,
    );
  }
  const odd = operands.find(hasRawBytes);
  if (odd !== undefined) throw usageError(`${quote(odd)} is not UTF-8 text`, 'Rename the file, or link to it.');
  return operands;
}
