// The reasons not to bundle an export that can be found without reading the export.
import { relative } from 'node:path';
import { exportNameOf, memberNameOf } from '../bundles/names.js';
import { inFolder } from '../common/paths.js';
import { plainName } from '../formats/members.js';
import type { FoundExport } from '../history/exports.js';
import type { SkipReason } from './examine.js';
import { realPathOf } from './links.js';
import type { Run } from './run.js';

/** Returns the export's member name in a bundle, or the reason why the export must remain a file. */
export async function memberFor({ path, linked }: FoundExport, run: Run): Promise<string | SkipReason> {
  if (run.newest.has(path)) return { reason: 'it is one of the newest two' };
  if (run.evidence.has(path)) return { reason: 'status needs it to show that the exports have shrunk' };
  if (linked) return { reason: 'its folder is a symlink' };
  if (run.linkTargets.has((await realPathOf(path)) ?? '')) return { reason: 'a symlink leads to it' };
  const { base } = run.place;
  const member = plainName(memberNameOf(relative(base, path)));
  // The path cannot be restored from the member name if the name is only an extension, or if the path contains `..`.
  const isFoundAgain = inFolder(base, exportNameOf(run.place, member)) === path && !member.split('/').includes('..');
  return isFoundAgain ? member : { reason: 'a bundle could not keep its name' };
}
