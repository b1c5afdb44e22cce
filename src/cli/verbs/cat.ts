// This folder has one file for each verb (subcommand), and ../catalog.ts lists them. Each file exports a class with the
// verb's usage text, its options, and an `execute` method that calls the library. This verb is a short example.
import { exportBytes, READ_OPTIONS } from '../../reading/read.js';
import { ArcteeCommand, operands, type ArcteeUsage } from '../line/command.js';
import { sayWarningOnce } from '../line/messages.js';
import { declared } from '../line/options.js';
import { writeOut } from '../terminal/output.js';
import { eachFile } from '../views/each-file.js';

export default class CatCommand extends ArcteeCommand {
  static override paths = [['cat']];
  static override usage: ArcteeUsage = {
    synopses: ['cat FILE... [--at TIME] [--member NAME | --raw]'],
    description: 'Decompress files to stdout. The format is detected from the content.',
    details: 'If FILE is a template (a path with placeholders), print its newest export.',
    examples: [
      ['Count the items in the newest export', "arctee cat '/exports/<utcnow>.json.zst' | jq length"],
      ['Print the export of a day', "arctee cat '/exports/<utcnow>.json.zst' --at 2025-01-31"],
      ['Print one file of an archive', 'arctee cat site.tar.gz --member site/index.html'],
    ],
  };

  files = operands();
  options = declared(READ_OPTIONS);

  async execute(): Promise<number> {
    const failed = await eachFile(this.files, async (file) => {
      const content = exportBytes(file === '-' ? '/dev/stdin' : file, { ...this.options, onWarning: sayWarningOnce });
      for await (const chunk of content) writeOut(chunk);
    });
    return failed > 0 ? 1 : 0;
  }
}
