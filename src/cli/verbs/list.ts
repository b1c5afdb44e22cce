import { Option } from 'clipanion';
import { escapeText } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { LIST_OPTIONS, listArchive, type ArchiveMember } from '../../extract/list.js';
import { flag } from '../../options/declare.js';
import { locate } from '../../reading/locate.js';
import { ArcteeCommand, type ArcteeUsage } from '../line/command.js';
import { sayWarningOnce } from '../line/messages.js';
import { declared } from '../line/options.js';
import { toJson, writeOut } from '../terminal/output.js';
import { formatTime } from '../terminal/table.js';

export default class ListCommand extends ArcteeCommand {
  static override paths = [['list']];
  static override usage: ArcteeUsage = {
    synopses: ['list ARCHIVE [--json]'],
    description: 'List the files in an archive.',
    examples: [['Look into a download', 'arctee list takeout.zip']],
  };

  archive = Option.String();
  options = declared({ json: flag('--json', 'Print a JSON array'), ...LIST_OPTIONS });

  async execute(): Promise<number> {
    const { json, ...options } = this.options;
    const members = listArchive(await locate(this.archive), { ...options, onWarning: sayWarningOnce });
    if (json) await printJson(members);
    else for await (const member of members) writeOut(`${describe(member)}\n`);
    return 0;
  }
}

async function printJson(members: AsyncIterable<ArchiveMember>): Promise<void> {
  let isFirst = true;
  for await (const member of members) {
    writeOut(`${isFirst ? '[' : ','}\n  ${toJson(member)}`);
    isFirst = false;
  }
  writeOut(isFirst ? '[]\n' : '\n]\n');
}

const TYPE_LETTERS = { file: '-', folder: 'd', symlink: 'l', hardlink: 'h', special: '?' };

function describe({ name, type, size, mode, mtime, target }: ArchiveMember): string {
  const link = target === null ? '' : ` ${type === 'symlink' ? '->' : 'link to'} ${target}`;
  const access = TYPE_LETTERS[type] + describeMode(mode);
  return `${access} ${formatSize(size).padStart(10)}  ${formatTime(mtime)}  ${escapeText(name + link)}`;
}

function describeMode(mode: number | null): string {
  if (mode === null) return '?????????';
  const letters = [...'rwxrwxrwx'].map((letter, at) => (mode & (0o400 >> at) ? letter : '-'));
  return letters.join('');
}
