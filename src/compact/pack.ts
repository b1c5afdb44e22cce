// Makes a bundle's tar: first the listing, and then each export, which is decoded a second time for this.
import { LISTING_NAME } from '../bundles/read.js';
import { allowsTies } from '../bundles/ties.js';
import { bytesOf, type Bytes } from '../common/bytes.js';
import { inspect } from '../content/inspect.js';
import { openSource, type Source } from '../content/source.js';
import { packTar } from '../formats/engines/tar.js';
import type { Member } from '../formats/types.js';
import { formatSum } from '../storage/sums.js';
import type { Template } from '../template/parse.js';
import { changedMeanwhile, isUnchanged, memberBytes, type Examined } from './examine.js';

/** Returns the tar as a stream. The stream fails if a source has changed since it was examined. */
export function packSources(template: Template, sources: Examined[], signal?: AbortSignal): Bytes {
  return packTar(membersOf(sources, signal), { exactTimes: allowsTies(template) });
}

function* membersOf(sources: Examined[], signal?: AbortSignal): Iterable<Member> {
  yield listingOf(sources);
  for (const source of sources) {
    const { member: name, size, stats } = source;
    const { mode, mtime, uid, gid } = stats;
    const content = contentOf(source, signal);
    yield { name, type: 'file', size, mode: mode & 0o7777, mtime, owner: { uid, gid }, content };
  }
}

/** Returns the content of the bundle's SHA256SUMS. */
export function listingText(sources: Examined[]): Buffer {
  const lines = sources.map(({ member, sha256 }) => formatSum({ name: member, hex: sha256 }));
  return Buffer.from(lines.join(''));
}

function listingOf(sources: Examined[]): Member {
  const text = listingText(sources);
  const { mode, mtime, uid, gid } = (sources.at(-1) as Examined).stats;
  const attributes = { mode: mode & 0o666, mtime, owner: { uid, gid } };
  return { name: LISTING_NAME, type: 'file', size: text.length, ...attributes, content: bytesOf(text) };
}

async function* contentOf(examined: Examined, signal?: AbortSignal): Bytes {
  const requireUnchanged = async (): Promise<void> => {
    if (!(await isUnchanged(examined, signal))) throw changedMeanwhile(examined.path);
  };
  let source: Source | undefined;
  try {
    source = await openSource(examined.path, signal);
    const inspected = await inspect(source);
    yield* memberBytes(inspected);
  } catch (error) {
    // A file that is being rewritten looks damaged. In that case, report the change instead.
    await requireUnchanged();
    throw error;
  } finally {
    await source?.close();
  }
  await requireUnchanged();
}
