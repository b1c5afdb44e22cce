// What works in this shell, and will not last or will not reach the scheduled job.
import { existsSync } from 'node:fs';
import { quote } from '../../common/text.js';
import { findProgram } from '../../process/programs.js';
import type { Launch } from './launch.js';

const VERSION_MANAGER = /\/\.?(nvm|fnm|fnm_multishells|volta|asdf|mise|nodenv|nvs|nave)\/|\/n\/versions\/|\/Cellar\//;
const NPX_CACHE = /\/_npx\//;
const MAILERS = ['/usr/sbin/sendmail', '/usr/lib/sendmail'];

export function doubtLaunch({ words: [node = '', arctee = ''] }: Launch): string[] {
  const doubts: string[] = [];
  if (VERSION_MANAGER.test(node)) {
    doubts.push(
      `Node at ${quote(node)} belongs to a version manager, and the job stops when that version is removed. ` +
        'Schedule it anew after each upgrade, or use a Node that stays',
    );
  }
  if (NPX_CACHE.test(arctee)) doubts.push("arctee runs from npx's cache, which npm may clear. Install it first");
  return doubts;
}

export function doubtCron(): string[] {
  const doubts: string[] = [];
  if (findProgram('crontab') === undefined && !existsSync('/usr/bin/crontab')) {
    doubts.push('found no crontab program. Install cron, or add --units DIR for a systemd timer');
  }
  if (findProgram('sendmail') === undefined && !MAILERS.some((path) => existsSync(path))) {
    doubts.push(
      "found no mailer (sendmail), so cron will drop what the line prints. Install one, or have status ping a monitor, as in the manual's recipes",
    );
  }
  return doubts;
}
