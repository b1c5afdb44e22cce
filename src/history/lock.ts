import { basename, dirname } from 'node:path';
import { ArcteeError } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import { formatDuration } from '../common/units.js';
import { makeFolders } from '../storage/folders.js';
import { takeLock, type Unlock } from '../storage/lock/lock.js';
import { resolveTarget } from '../storage/target.js';
import { constantFolder } from '../template/expand.js';
import { constantText, type Template } from '../template/parse.js';
import type { Part } from '../template/placeholders.js';

/** Takes the lock on a template's exports, or fails after `lockWait` milliseconds. */
export async function lockTemplate(template: Template, lockWait: number, signal?: AbortSignal): Promise<Unlock> {
  const { folder, name } = await placeOfLock(template);
  const unlock = await takeLock(folder, name, lockWait, signal);
  if (unlock) return unlock;
  const waited = lockWait > 0 ? ` after ${formatDuration(lockWait)}` : '';
  throw new ArcteeError('locked', `another run holds the lock on ${quote(template.source)}${waited}`, {
    hint: 'To wait for that run, use --lock-wait. If it hangs, stop it and give the job a --timeout.',
  });
}

/**
 * Returns what identifies the lock: the deepest folder that all the exports share, and a name for the rest of the
 * template. The result is the same however the template is written.
 */
async function placeOfLock(template: Template): Promise<{ folder: string; name: string }> {
  const { folder, segments } = constantFolder(template);
  // The lock needs that folder, so a folder such as `<hostname>/` is created here, before the first export.
  await makeFolders(folder, template.folder);
  const fixedName = constantText(segments[0] ?? []);
  if (fixedName === undefined) return { folder, name: segments.map(serializeSegment).join('/') };
  const { path } = await resolveTarget(inFolder(folder, fixedName));
  return { folder: dirname(path), name: basename(path) };
}

function serializeSegment(parts: Part[]): string {
  return parts.map((part) => (part.kind === 'text' ? part.text : serializePart(part))).join('');
}

function serializePart(part: Exclude<Part, { kind: 'text' }>): string {
  if (part.kind !== 'time') return `\0${part.kind}\0`;
  const { field, pad = '0', names = [] } = part.directive;
  return `\0${[part.zone, field, pad, names[1]].join()}\0`;
}
