import { Option } from 'clipanion';
import { usageError } from '../../common/errors.js';
import { closestWord, quote } from '../../common/text.js';
import { ArcteeCommand, type ArcteeUsage } from '../line/command.js';
import { ExportCommand } from '../export/command.js';
import { renderHelp } from '../manual/help.js';
import { renderManPage } from '../manual/man-page.js';
import { flag } from '../line/options.js';
import { writeOut } from '../terminal/output.js';
import { loadVerb, loadVerbs, VERB_NAMES } from '../catalog.js';

export default class HelpCommand extends ArcteeCommand {
  static override paths = [['help']];
  static override usage: ArcteeUsage = {
    forms: ['help [VERB | --man]'],
    description: 'Show the help of the export, or of a verb.',
    examples: [['See the options of a verb', 'arctee help prune']],
  };

  verb = Option.String({ required: false });
  man = flag('--man', 'Print the man page, for man -l -');

  async execute(): Promise<number> {
    if (this.man) {
      writeOut(renderManPage(ExportCommand, await loadVerbs()));
      return 0;
    }
    const commandClass = this.verb === undefined ? ExportCommand : await loadVerb(this.verb);
    if (!commandClass) throw unknownVerb(this.verb ?? '');
    writeOut(renderHelp(commandClass));
    return 0;
  }
}

function unknownVerb(word: string): Error {
  const meant = closestWord(word, VERB_NAMES);
  const hint = meant === undefined ? `There are: ${VERB_NAMES.join(', ')}.` : `Did you mean ${meant}?`;
  return usageError(`there is no verb ${quote(word)}`, hint);
}
