// Retention's two rules for the last good export, for exports that may be in bundles. A bundled export looks tiny on
// disk, so all sizes here are uncompressed ones.
import { isBundled, type AnyExport, type BundleFinder } from '../../bundles/find.js';
import { openBundled } from '../../bundles/open.js';
import { drain } from '../../common/bytes.js';
import { ignore } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { inspect } from '../../content/inspect.js';
import { withSource } from '../../content/source.js';
import { hasContent, type Answer } from '../../retention/emptiness.js';
import { COLLAPSE_FACTOR } from '../../retention/last-good.js';
import { sizeOf } from '../../storage/target.js';
import { memberBytes } from '../examine.js';

/** Why an export must stay, by its path. Each reason follows "kept BUNDLE, as". */
type Reasons = Map<string, string>;

/** `ranked` are all the exports, newest first. `toDelete` has the paths of those that are about to be deleted. */
export async function findLastGood(ranked: AnyExport[], toDelete: Set<string>, finder: BundleFinder): Promise<Reasons> {
  if (toDelete.size === 0) return new Map();
  const collapses = await findCollapses(ranked, toDelete, finder);
  const withContent = await findLastWithContent(ranked, finder);
  finder.signal?.throwIfAborted();
  return new Map([...collapses, ...withContent]);
}

/** The newest export that is known to have content, and each newer one that may have. */
async function findLastWithContent(ranked: AnyExport[], finder: BundleFinder): Promise<Reasons> {
  const reasons: Reasons = new Map();
  // Opening a member decodes its bundle from the start, and a month of empty exports is all alike.
  const byContent = new Map<string, Answer>();
  for (const found of ranked) {
    const key = isBundled(found) ? found.sha256 : found.path;
    const answer = byContent.get(key) ?? (await answerFor(found, finder));
    byContent.set(key, answer);
    if (answer === 'no') continue;
    const verb = answer === 'yes' ? 'is' : 'may be';
    reasons.set(found.path, `${quote(found.path)} in it ${verb} the newest export with content`);
    if (answer === 'yes') break;
  }
  return reasons;
}

async function answerFor(found: AnyExport, finder: BundleFinder): Promise<Answer> {
  const { path } = found;
  if (!isBundled(found)) return hasContent(path, (await sizeOf(path)) ?? 0, {});
  const size = await uncompressedSize(found, finder);
  return hasContent(path, size, {}, () => openBundled(path, found, finder.signal));
}

/** Each doomed export that is more than ten times the size of every one after it. */
async function findCollapses(ranked: AnyExport[], toDelete: Set<string>, finder: BundleFinder): Promise<Reasons> {
  let largestToDelete = 0;
  for (const found of ranked) {
    if (toDelete.has(found.path)) largestToDelete = Math.max(largestToDelete, await uncompressedSize(found, finder));
  }
  const reasons: Reasons = new Map();
  let largestLater = 0;
  for (const found of ranked) {
    // Measuring decodes an export, and in a healthy job the newest one settles it.
    if (largestToDelete <= COLLAPSE_FACTOR * largestLater) break;
    const size = await uncompressedSize(found, finder);
    if (toDelete.has(found.path) && size > COLLAPSE_FACTOR * largestLater) {
      const sizes = `holds ${formatSize(size)}, and no later export holds more than ${formatSize(largestLater)}`;
      reasons.set(found.path, `${quote(found.path)} in it ${sizes}. If the change is real, delete that bundle by hand`);
    }
    largestLater = Math.max(size, largestLater);
  }
  return reasons;
}

/** It is 0 for an export that cannot be read, which therefore takes no older one's place. */
async function uncompressedSize(found: AnyExport, finder: BundleFinder): Promise<number> {
  finder.signal?.throwIfAborted();
  if (isBundled(found)) {
    const checked = await finder.check(found.bundle).catch(ignore);
    return checked?.members.get(found.member)?.size ?? 0;
  }
  const measuring = withSource(found.path, finder.signal, async (source) => drain(memberBytes(await inspect(source))));
  return measuring.catch(() => 0);
}
