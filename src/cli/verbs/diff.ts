import { StringDecoder } from 'node:string_decoder';
import { isatty } from 'node:tty';
import { Option } from 'clipanion';
import { escapeText } from '../../common/text.js';
import { DIFF_OPTIONS, diffFiles, type Layout } from '../../reading/diff.js';
import { ArcteeCommand, type ArcteeUsage } from '../line/command.js';
import { sayWarningOnce } from '../line/messages.js';
import { declared } from '../line/options.js';
import { StdoutClosed, writeOut } from '../terminal/output.js';

export default class DiffCommand extends ArcteeCommand {
  static override paths = [['diff']];
  static override failureCode = 2;
  static override usage: ArcteeUsage = {
    synopses: ['diff A B [--indent]', 'diff TEMPLATE [--indent]'],
    description: "Show a unified diff of two files' contents, or of a job's newest two exports.",
    details:
      'Archives are compared file by file. The exit code is 0 if the contents are the\nsame, 1 if they differ, and 2 on an error.',
    examples: [
      ['See what the last run changed', "arctee diff '/exports/<utcnow>.json.zst'"],
      ['Compare files of two formats', 'arctee diff old.sql.gz new.sql.zst'],
    ],
  };

  first = Option.String();
  second = Option.String({ required: false });
  options = declared(DIFF_OPTIONS);

  async execute(): Promise<number> {
    const files = [this.first, this.second].filter((file) => file !== undefined);
    const decoder = isatty(1) ? new StringDecoder() : undefined;
    let differs = false;
    try {
      for await (const chunk of diffFiles(files, layoutFor(this.options.indent), {
        ...this.options,
        onWarning: sayWarningOnce,
      })) {
        differs = true;
        writeOut(decoder ? escapeText(decoder.write(chunk), '\n\t') : chunk);
      }
    } catch (error) {
      if (!(error instanceof StdoutClosed)) throw error;
    }
    return differs ? 1 : 0;
  }
}

/** Chooses the layout. `indent` is false for --no-indent, and undefined if neither option was given. */
function layoutFor(indent: boolean | undefined): Layout {
  if (indent === undefined && isatty(1)) return 'indented to show';
  return indent ? 'indented' : 'as it is';
}
