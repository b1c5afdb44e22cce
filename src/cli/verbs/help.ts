import { Option } from 'clipanion';
import { usageError } from '../../common/errors.js';
import { closestWord, quote } from '../../common/text.js';
import { flag } from '../../options/declare.js';
import { ArcteeCommand, type ArcteeUsage } from '../line/command.js';
import { declared } from '../line/options.js';
import { renderHelp } from '../manual/help.js';
import { renderManPage } from '../manual/man-page.js';
import { writeOut } from '../terminal/output.js';

export default class HelpCommand extends ArcteeCommand {
  static override paths = [['help']];
  static override usage: ArcteeUsage = {
    synopses: ['help [VERB | --man]'],
    description: "Show arctee's main help, or the help of VERB.",
    examples: [['See the options of a verb', 'arctee help prune']],
  };

  verb = Option.String({ required: false });
  options = declared({ man: flag('--man', 'Print the man page (to read it, pipe it to: man -l -)') });

  async execute(): Promise<number> {
    const { catalog } = this.context;
    if (this.options.man) {
      writeOut(renderManPage(catalog.main, await catalog.loadVerbs()));
      return 0;
    }
    const commandClass = this.verb === undefined ? catalog.main : await catalog.loadVerb(this.verb);
    if (!commandClass) throw unknownVerb(this.verb ?? '', catalog.verbNames);
    writeOut(renderHelp(commandClass, catalog));
    return 0;
  }
}

function unknownVerb(word: string, verbNames: string[]): Error {
  const meant = closestWord(word, verbNames);
  const hint = meant === undefined ? `There are: ${verbNames.join(', ')}.` : `Did you mean ${meant}?`;
  return usageError(`there is no verb ${quote(word)}`, hint);
}
