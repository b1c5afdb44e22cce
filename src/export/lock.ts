import { ArcteeError } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import { formatDuration } from '../common/units.js';
import { takeLock, type Unlock } from '../storage/lock.js';
import { realPath, resolveTarget } from '../storage/target.js';
import { constantFolder } from '../template/expand.js';
import { constantText, type Template } from '../template/parse.js';
import type { Part } from '../template/placeholders.js';
import type { Job } from './job.js';

export async function lockJob({ template, options }: Job): Promise<Unlock> {
  const { lockWait = 0, signal } = options;
  const unlock = await takeLock(await lockKey(template), lockWait, signal);
  if (unlock) return unlock;
  const waited = lockWait > 0 ? ` after ${formatDuration(lockWait)}` : '';
  throw new ArcteeError('locked', `another run holds the lock on ${quote(template.source)}${waited}`, {
    hint: 'Queue behind it with --lock-wait. If it hangs, stop it and give the job a --timeout.',
  });
}

/** The same for every spelling of a template: its folder's real path, and what its placeholders mean. */
async function lockKey(template: Template): Promise<string> {
  const { folder, segments } = constantFolder(template);
  const name = constantText(segments[0] ?? []);
  if (name !== undefined) return realPath((await resolveTarget(inFolder(folder, name))).path);
  const spelled = segments.map((parts) =>
    parts.map((part) => (part.kind === 'text' ? part.text : spell(part))).join(''),
  );
  return [await realPath(folder), ...spelled].join('/');
}

function spell(part: Exclude<Part, { kind: 'text' }>): string {
  if (part.kind !== 'time') return `\0${part.kind}\0`;
  const { field, pad = '0', names = [] } = part.directive;
  return `\0${[part.zone, field, pad, names[1]].join()}\0`;
}
