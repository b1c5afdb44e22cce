import { exportBytes } from '../../reading/read.js';
import { ArcteeCommand, operands, type ArcteeUsage } from '../line/command.js';
import { eachFile } from '../views/each-file.js';
import { sayWarningOnce } from '../line/messages.js';
import { flag, option } from '../line/options.js';
import { IDENTITY_OPTION } from '../common-options.js';
import { writeOut } from '../terminal/output.js';
import { text } from '../../options/values.js';

export default class CatCommand extends ArcteeCommand {
  static override paths = [['cat']];
  static override usage: ArcteeUsage = {
    forms: ['cat FILE... [--member NAME | --raw]'],
    description: 'Decompress to stdout.',
    details: 'A template as FILE means its newest export. The format is told by content.',
    examples: [
      ['Count the items in the newest export', "arctee cat '/exports/<utcnow>.json.zst' | jq length"],
      ['Print one file of an archive', 'arctee cat site.tar.gz --member site/index.html'],
    ],
  };

  files = operands();
  member = option('--member', text('NAME'), 'The member to print from an archive');
  raw = flag('--raw', 'Only decompress: leave an archive as it is');
  identity = IDENTITY_OPTION;

  async execute(): Promise<number> {
    const { member, raw, identity } = this;
    const failed = await eachFile(this.files, async (file) => {
      const content = exportBytes(file === '-' ? '/dev/stdin' : file, {
        member,
        raw,
        identity,
        onWarning: sayWarningOnce,
      });
      for await (const chunk of content) writeOut(chunk);
    });
    return failed > 0 ? 1 : 0;
  }
}
