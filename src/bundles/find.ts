// This folder finds and reads bundles. A bundle is a `.tar.zst` in which `arctee compact` has stored a month of
// exports. Its first member is the listing, a SHA256SUMS file with the name and checksum of each export.
// This file finds a template's bundles, and the exports in them. names.ts defines the names of bundles and members, and
// read.ts reads and checks one bundle. history.ts merges the bundled exports with those that are still files. open.ts
// opens an export by its path, wherever the export is stored. Writing bundles is the job of src/compact.
import { dirname, relative } from 'node:path';
import { firstCause, type ArcteeError } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { withSource } from '../content/source.js';
import type { FoundExport } from '../history/exports.js';
import { forEachEntry } from '../storage/entries.js';
import { constantFolder, expandTemplate } from '../template/expand.js';
import { createMatcher } from '../template/match.js';
import { hasAny, type Template } from '../template/parse.js';
import { BUNDLE_FOLDER, exportNameOf, labelOf, mayContain, parseBundlePath, type Bundle } from './names.js';
import { checkBundle, readListing, type CheckedBundle, type Listing } from './read.js';

/** An export in a bundle. Its `path` is the path that the export had as a file. */
export interface Bundled extends FoundExport {
  bundle: Bundle;
  member: string;
  sha256: string;
  /** An equal share of the bundle's size. */
  size: number;
  /** How many members the bundle lists, of this template or of others. */
  listedCount: number;
}

export type AnyExport = FoundExport | Bundled;

export interface Unreadable {
  bundle: Bundle;
  error: ArcteeError;
}

export interface InBundles {
  /** Sorted by bundle name, and then in the order of each listing. After a crash, some may also exist as files. */
  exports: Bundled[];
  /** The template's bundles whose listings cannot be read. */
  unreadable: Unreadable[];
}

/** If zstd runs as a separate program, starting it takes most of the time that reading a listing needs. */
const LISTINGS_AT_ONCE = 4;

export function isBundled(found: AnyExport): found is Bundled {
  return 'bundle' in found;
}

/** Finds bundles. A finder lists each folder and reads each listing only once, even for several templates. */
export class BundleFinder {
  readonly #byBase = new Map<string, Bundle[]>();
  readonly #listings = new Map<string, Promise<{ listing: Listing; size: number }>>();
  readonly #checks = new Map<string, Promise<CheckedBundle>>();

  constructor(readonly signal?: AbortSignal) {}

  /** Returns the template's bundled exports. Reads only the bundles of the months that `isWanted` accepts. */
  async findExports(template: Template, isWanted: (month: string) => boolean = () => true): Promise<InBundles> {
    const found: InBundles = { exports: [], unreadable: [] };
    const all = await this.#bundlesFor(template);
    const bundles = all.filter(({ month }) => isWanted(month));
    const readExports = exportReaderFor(template);
    for (const [index, bundle] of bundles.entries()) {
      for (const ahead of bundles.slice(index, index + LISTINGS_AT_ONCE)) this.#read(ahead).catch(() => undefined);
      try {
        for (const one of readExports(bundle, await this.#read(bundle))) found.exports.push(one);
      } catch (cause) {
        const error = firstCause(cause, this.signal);
        if (this.signal?.aborted) throw error;
        if (isNamedFor(template, bundle)) found.unreadable.push({ bundle, error });
      }
    }
    return found;
  }

  /** Returns the bundle and the member that store the export which had this path, or undefined if there are none. */
  async findMember(path: string): Promise<Pick<Bundled, 'bundle' | 'member'> | undefined> {
    for (const bundle of await this.#bundlesAbove(dirname(path))) {
      const name = relative(bundle.base, path);
      if (!mayContain(bundle, name)) continue;
      const read = await this.#read(bundle).catch(() => undefined);
      const member = [...(read?.listing.keys() ?? [])].find((one) => exportNameOf(bundle, one) === name);
      if (member !== undefined) return { bundle, member };
    }
    return undefined;
  }

  /** Reads and checks the entire bundle, and caches the result. Rejects if the bundle is damaged. */
  check({ path }: Bundle): Promise<CheckedBundle> {
    const checking = this.#checks.get(path) ?? withSource(path, this.signal, (source) => checkBundle(source));
    this.#checks.set(path, checking);
    return checking;
  }

  /** Returns the bundles of all jobs in the folders where this template's bundles could be. */
  async bundlesNear(template: Template): Promise<Bundle[]> {
    if (!template.hasPlaceholders) return [];
    // A failure to list the template's own bundles must be reported. The folders above may be unreadable for this user,
    // so `#bundlesAbove` ignores errors.
    const { folder } = constantFolder(template);
    await this.#bundlesIn(template.folder);
    await this.#bundlesIn(folder);
    return this.#bundlesAbove(folder);
  }

  async #bundlesFor(template: Template): Promise<Bundle[]> {
    const bundles = await this.bundlesNear(template);
    if (bundles.length === 0 || hasAny(template)) return bundles;
    const sample = expandTemplate(template, Date.now());
    const samples = new Map<string, string>();
    return bundles.filter((bundle) => {
      if (!samples.has(bundle.base)) samples.set(bundle.base, relative(bundle.base, sample));
      return mayContain(bundle, samples.get(bundle.base) as string);
    });
  }

  /**
   * Returns the bundles of this folder and of all folders above it. Version 1.2.0 put the bundles of
   * `out/<hostname>/...` in `out`, and they must also be found if the template has the actual host name.
   */
  async #bundlesAbove(folder: string): Promise<Bundle[]> {
    const own = await this.#bundlesIn(folder).catch(() => []);
    const isTop = dirname(folder) === folder || folder.endsWith('..');
    return isTop ? own : [...own, ...(await this.#bundlesAbove(dirname(folder)))];
  }

  async #bundlesIn(base: string): Promise<Bundle[]> {
    const known = this.#byBase.get(base);
    if (known) return known;
    const folder = inFolder(base, BUNDLE_FOLDER);
    const paths: string[] = [];
    await forEachEntry(folder, (name, type) => {
      if (type.isFile() || type.isSymbolicLink()) paths.push(inFolder(folder, name));
    });
    const bundles = paths.sort().flatMap((path) => parseBundlePath(path) ?? []);
    this.#byBase.set(base, bundles);
    return bundles;
  }

  #read({ path }: Bundle): Promise<{ listing: Listing; size: number }> {
    const reading = this.#listings.get(path) ?? readListing(path, this.signal);
    this.#listings.set(path, reading);
    return reading;
  }
}

/** Returns the function that picks the template's exports from a listing. */
function exportReaderFor(template: Template): (bundle: Bundle, read: { listing: Listing; size: number }) => Bundled[] {
  const { folder, segments } = constantFolder(template);
  let match: ReturnType<typeof createMatcher> | undefined;
  return (bundle, { listing, size }) => {
    match ??= createMatcher({ ...template, segments });
    const prefix = prefixOf(bundle, folder);
    const now = Date.now();
    const exports: Bundled[] = [];
    for (const [index, [member, sha256]] of [...listing].entries()) {
      const name = exportNameOf(bundle, member);
      const matched = name.startsWith(prefix) ? match(name.slice(prefix.length)) : undefined;
      if (!matched) continue;
      // The time is missing only if the template has <any> in place of its time placeholder.
      const { ms, offset } = matched.time?.starts[0] ?? { ms: Date.parse(bundle.month), offset: 0 };
      exports.push({
        path: inFolder(folder, name.slice(prefix.length)),
        ms,
        offset,
        named: ms,
        exact: false,
        sortKey: matched.time?.sortKey ?? 0,
        future: ms > now,
        mtime: undefined,
        linked: false,
        bundle,
        member,
        sha256,
        listedCount: listing.size,
        size: Math.floor(size / listing.size) + Number(index < size % listing.size),
      });
    }
    return exports;
  };
}

/** Whether the bundle's name fits the template. If the listing is unreadable, only the name shows a bundle's job. */
function isNamedFor(template: Template, bundle: Bundle): boolean {
  const { folder, segments } = constantFolder(template);
  const [first = [], ...rest] = segments;
  const label = labelOf([[{ kind: 'text', text: prefixOf(bundle, folder) }, ...first], ...rest]);
  return hasAny(template) ? mayContain({ ...bundle, label }, bundle.label) : label === bundle.label;
}

/** Returns the path from the bundle's base to the folder, with a final slash, or '' if the two are the same. */
function prefixOf({ base }: Bundle, folder: string): string {
  const way = relative(base, folder);
  return way === '' ? '' : `${way}/`;
}
