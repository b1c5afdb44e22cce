// Applies the two rules of retention/last-good.ts to exports that may be in bundles. A bundled export takes very little
// space on disk, so all sizes here are uncompressed sizes.
import { isBundled, type AnyExport, type BundleFinder } from '../../bundles/find.js';
import { openBundled } from '../../bundles/open.js';
import { drain } from '../../common/bytes.js';
import { ignore } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { inspect } from '../../content/inspect.js';
import { withSource } from '../../content/source.js';
import { hasContent, type HasContent } from '../../retention/emptiness.js';
import { COLLAPSE_FACTOR } from '../../retention/last-good.js';
import { sizeOf } from '../../storage/target.js';
import { memberBytes } from '../examine.js';

/** Why an export must be kept, by its path. Each reason completes the sentence "kept BUNDLE, as ...". */
type Reasons = Map<string, string>;

/**
 * Returns the exports that must be kept, with the reasons. `ranked` has all the exports, newest first. `toDelete` has
 * the paths of the exports that are about to be deleted.
 */
export async function findLastGood(ranked: AnyExport[], toDelete: Set<string>, finder: BundleFinder): Promise<Reasons> {
  if (toDelete.size === 0) return new Map();
  const collapses = await findCollapses(ranked, toDelete, finder);
  const withContent = await findLastWithContent(ranked, finder);
  finder.signal?.throwIfAborted();
  return new Map([...collapses, ...withContent]);
}

/** Finds the newest export that is known to have content, and each newer export that may have content. */
async function findLastWithContent(ranked: AnyExport[], finder: BundleFinder): Promise<Reasons> {
  const reasons: Reasons = new Map();
  // Opening a member decodes its bundle from the start. Empty exports are usually identical, so cache by checksum.
  const byContent = new Map<string, HasContent>();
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

async function answerFor(found: AnyExport, finder: BundleFinder): Promise<HasContent> {
  const { path } = found;
  if (!isBundled(found)) return hasContent(path, (await sizeOf(path)) ?? 0, {});
  const size = await uncompressedSize(found, finder);
  return hasContent(path, size, {}, () => openBundled(path, found, finder.signal));
}

/** Finds each export in `toDelete` that is more than ten times as large as every later export. */
async function findCollapses(ranked: AnyExport[], toDelete: Set<string>, finder: BundleFinder): Promise<Reasons> {
  let largestToDelete = 0;
  for (const found of ranked) {
    if (toDelete.has(found.path)) largestToDelete = Math.max(largestToDelete, await uncompressedSize(found, finder));
  }
  const reasons: Reasons = new Map();
  let largestLater = 0;
  for (const found of ranked) {
    // Stop early, because measuring an export means decoding it. In a healthy job, only the newest is measured here.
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

/** Returns 0 for an unreadable export, so that such an export is never a reason to delete an older one. */
async function uncompressedSize(found: AnyExport, finder: BundleFinder): Promise<number> {
  finder.signal?.throwIfAborted();
  if (isBundled(found)) {
    const checked = await finder.check(found.bundle).catch(ignore);
    return checked?.members.get(found.member)?.size ?? 0;
  }
  const measuring = withSource(found.path, finder.signal, async (source) => drain(memberBytes(await inspect(source))));
  return measuring.catch(() => 0);
}
