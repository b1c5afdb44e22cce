import { StringDecoder } from 'node:string_decoder';
import { isatty } from 'node:tty';
import { Option } from 'clipanion';
import { usageError } from '../../common/errors.js';
import { escapeText, quote } from '../../common/text.js';
import { DECRYPT_OPTIONS } from '../../content/decrypt.js';
import { diffFiles } from '../../reading/diff.js';
import { locate, requireExports, requireNewest } from '../../reading/locate.js';
import { asTemplate } from '../../template/as-template.js';
import { ArcteeCommand, type ArcteeUsage } from '../line/command.js';
import { sayWarningOnce } from '../line/messages.js';
import { declared } from '../line/options.js';
import { ReaderGone, writeOut } from '../terminal/output.js';

export default class DiffCommand extends ArcteeCommand {
  static override paths = [['diff']];
  static override failureCode = 2;
  static override usage: ArcteeUsage = {
    forms: ['diff A B', 'diff TEMPLATE'],
    description: "Show a unified diff of two files' contents, or of a template's newest two.",
    details: 'Archives are compared member by member. Exit: 0 same, 1 different, 2 trouble.',
    examples: [
      ['See what the last run changed', "arctee diff '/exports/<utcnow>.json.zst'"],
      ['Compare files of two formats', 'arctee diff old.sql.gz new.sql.zst'],
    ],
  };

  first = Option.String();
  second = Option.String({ required: false });
  options = declared(DECRYPT_OPTIONS);

  async execute(): Promise<number> {
    const [a = '', b = ''] = await chooseFiles(this.first, this.second);
    const decoder = isatty(1) ? new StringDecoder() : undefined;
    let differs = false;
    try {
      for await (const chunk of diffFiles(a, b, { ...this.options, onWarning: sayWarningOnce })) {
        differs = true;
        writeOut(decoder ? escapeText(decoder.write(chunk), '\n\t') : chunk);
      }
    } catch (error) {
      if (!(error instanceof ReaderGone)) throw error;
    }
    return differs ? 1 : 0;
  }
}

async function chooseFiles(first: string, second: string | undefined): Promise<string[]> {
  if (second !== undefined) return [await locate(first), await locate(second)];
  const template = await asTemplate(first);
  if (!template) throw usageError(`${quote(first)} is one file`, 'Give a second one, or a template with placeholders.');
  const exports = await requireExports(template);
  const newestTwo = await requireNewest(template, exports, 2);
  return newestTwo.map(({ path }) => path);
}
