import { listArchive, type ArchiveMember } from '../../archive/list.js';
import { escapeText } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { locate } from '../../reading/locate.js';
import { formatTime } from '../table.js';
import { toJson, writeOut } from '../terminal.js';
import type { VerbValues } from './specs.js';

const TYPE_LETTERS = { file: '-', folder: 'd', symlink: 'l', hardlink: 'h', special: '?' };

export async function run([file = '']: string[], { json }: VerbValues<'list'>): Promise<number> {
  let count = 0;
  for await (const member of listArchive(await locate(file))) {
    writeOut(json ? `${count++ === 0 ? '[' : ','}\n  ${toJson(member)}` : `${describe(member)}\n`);
  }
  if (json) writeOut(count === 0 ? '[]\n' : '\n]\n');
  return 0;
}

function describe({ name, type, size, mode, mtime, target }: ArchiveMember): string {
  const permissions = 'rwxrwxrwx'.replace(/./g, (letter, at: number) =>
    mode === null ? '?' : mode & (0o400 >> at) ? letter : '-',
  );
  const link = target === null ? '' : ` ${type === 'symlink' ? '->' : 'link to'} ${target}`;
  return `${TYPE_LETTERS[type]}${permissions} ${formatSize(size).padStart(10)}  ${formatTime(mtime)}  ${escapeText(name + link)}`;
}
