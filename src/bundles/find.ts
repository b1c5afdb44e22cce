// Finds bundles, and the exports of a template in them.
import { dirname, relative } from 'node:path';
import { firstCause, type ArcteeError } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { withSource } from '../content/source.js';
import type { FoundExport } from '../history/exports.js';
import { forEachEntry } from '../storage/entries.js';
import { constantFolder, expandTemplate } from '../template/expand.js';
import { createMatcher } from '../template/match.js';
import { hasAny, type Template } from '../template/parse.js';
import { BUNDLE_FOLDER, exportNameOf, labelOf, mayHold, parseBundlePath, type Bundle } from './names.js';
import { checkBundle, readListing, type Checked, type Listing } from './read.js';

/** An export in a bundle. Its `path` is the one that it had as a file. */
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
  /** By their bundles' names, and then as each lists them. A crash may have left some as files too. */
  exports: Bundled[];
  /** The template's bundles whose listings cannot be read. */
  unreadable: Unreadable[];
}

/** Where zstd is a program, most of a listing's time goes to starting it. */
const LISTINGS_AT_ONCE = 4;

export function isBundled(found: AnyExport): found is Bundled {
  return 'bundle' in found;
}

/** It lists each folder and reads each listing once, however many templates it is asked about. */
export class BundleFinder {
  readonly #byBase = new Map<string, Bundle[]>();
  readonly #listings = new Map<string, Promise<{ listing: Listing; size: number }>>();
  readonly #checks = new Map<string, Promise<Checked>>();

  constructor(readonly signal?: AbortSignal) {}

  /** `isWanted` spares reading the bundles of other months. */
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

  /** The bundle and the member that stand for the export which once had that path. */
  async findMember(path: string): Promise<Pick<Bundled, 'bundle' | 'member'> | undefined> {
    for (const bundle of await this.#bundlesAbove(dirname(path))) {
      const name = relative(bundle.base, path);
      if (!mayHold(bundle, name)) continue;
      const read = await this.#read(bundle).catch(() => undefined);
      const member = [...(read?.listing.keys() ?? [])].find((one) => exportNameOf(bundle, one) === name);
      if (member !== undefined) return { bundle, member };
    }
    return undefined;
  }

  /** Reads the whole bundle, once. It rejects if the bundle is damaged. */
  check({ path }: Bundle): Promise<Checked> {
    const checking = this.#checks.get(path) ?? withSource(path, this.signal, (source) => checkBundle(source));
    this.#checks.set(path, checking);
    return checking;
  }

  /** The bundles of any job, in the folders where the template's would be. */
  async bundlesNear(template: Template): Promise<Bundle[]> {
    if (!template.hasPlaceholders) return [];
    // A failure to list the template's own bundles must show. The folders around it may be closed to this user.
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
      return mayHold(bundle, samples.get(bundle.base) as string);
    });
  }

  /** Version 1.2.0 put the bundles of `out/<hostname>/...` in `out`. They must be found under the host's name too. */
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
      // Only a template with <any> in place of its time has none.
      const { ms, offset } = matched.time?.starts[0] ?? { ms: Date.parse(bundle.month), offset: 0 };
      exports.push({
        path: inFolder(folder, name.slice(prefix.length)),
        ms,
        offset,
        named: ms,
        exact: false,
        slot: matched.time?.slot ?? 0,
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

/** Without its listing, only a bundle's name tells whose it is. */
function isNamedFor(template: Template, bundle: Bundle): boolean {
  const { folder, segments } = constantFolder(template);
  const [first = [], ...rest] = segments;
  const label = labelOf([[{ kind: 'text', text: prefixOf(bundle, folder) }, ...first], ...rest]);
  return hasAny(template) ? mayHold({ ...bundle, label }, bundle.label) : label === bundle.label;
}

/** The way from the bundle's base down to that folder, with a slash at its end. */
function prefixOf({ base }: Bundle, folder: string): string {
  const way = relative(base, folder);
  return way === '' ? '' : `${way}/`;
}
