// The reasons to leave an export alone that can be told without reading it.
import { relative } from 'node:path';
import { exportNameOf, memberNameOf } from '../bundles/names.js';
import { inFolder } from '../common/paths.js';
import { plainName } from '../formats/members.js';
import type { FoundExport } from '../history/exports.js';
import type { SkipReason } from './examine.js';
import { realPathOf } from './links.js';
import type { Run } from './run.js';

/** Its name in a bundle, or why it stays a file. */
export async function memberFor({ path, linked }: FoundExport, run: Run): Promise<string | SkipReason> {
  if (run.newest.has(path)) return { reason: 'it is one of the newest two' };
  if (run.evidence.has(path)) return { reason: 'status needs it to show that the exports have shrunk' };
  if (linked) return { reason: 'its folder is a symlink' };
  if (run.linkTargets.has((await realPathOf(path)) ?? '')) return { reason: 'a symlink leads to it' };
  const { base } = run.place;
  const member = plainName(memberNameOf(relative(base, path)));
  // The way back fails for a name that is only an extension, or a path with `..` in it.
  const isFoundAgain = inFolder(base, exportNameOf(run.place, member)) === path && !member.split('/').includes('..');
  return isFoundAgain ? member : { reason: 'a bundle could not keep its name' };
}
