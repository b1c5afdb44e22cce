// Only the user who runs arctee can enter the folder of <output>. So a command such as `sudo -u postgres pg_dump`
// cannot write there, and cannot say why.
import { readFile, stat } from 'node:fs/promises';
import { ignore } from '../../../common/errors.js';
import type { Command } from '../../../process/command.js';
import { findProgram } from '../../../process/programs.js';
import { OUTPUT } from '../../job/commands.js';

const CHANGES_USER = /\b(sudo|su|doas|runuser|setpriv|gosu|chpst|setuidgid|sete?uid|pkexec|systemd-run)\b/;
const LARGEST_SCRIPT = 256 * 1024;

/**
 * Returns a hint for a command that has failed or written nothing. Returns undefined unless the command, or its script,
 * mentions a way to switch users.
 */
export async function hintOfOtherUser({ program, args, env }: Command): Promise<string | undefined> {
  const files = [findProgram(program, env.PATH), args[0]];
  const scripts = await Promise.all(files.map(readScript));
  const texts = [program, ...args, ...scripts];
  if (!texts.some((text) => CHANGES_USER.test(text))) return undefined;
  return `Only arctee's own user can enter the folder of ${OUTPUT}. If the command runs as another user, run arctee as that user.`;
}

async function readScript(path: string | undefined): Promise<string> {
  const stats = path === undefined ? undefined : await stat(path).catch(ignore);
  if (path === undefined || !stats?.isFile() || stats.size > LARGEST_SCRIPT) return '';
  const text = await readFile(path, 'latin1').catch(() => '');
  return text.includes('\0') ? '' : text;
}
