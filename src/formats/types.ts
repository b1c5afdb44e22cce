import type { Bytes } from '../common/bytes.js';

export interface Settings {
  level: number;
  threads: number;
  /** For zstd: look for matches this far back, as a power of two. It then uses one thread. */
  windowLog?: number;
  signal?: AbortSignal;
}

export interface Codec {
  /** Set if this engine has no threads, though others for its format do. */
  singleThreaded?: boolean;
  encode(input: Bytes, settings: Settings): Bytes;
  /** Takes every frame, member or stream, and fails on anything cut, damaged or left over. */
  decode(input: Bytes, signal?: AbortSignal): Bytes;
}

export interface Packer {
  /** `folder` is where it may put scratch files. */
  pack(members: Members, settings: Settings & { folder: string }): Bytes;
}

export interface Member {
  name: string;
  type: 'file' | 'folder' | 'symlink' | 'hardlink' | 'special';
  size: number;
  /** Permission bits, where the archive records them. */
  mode?: number;
  mtime: Date;
  /** For writing a tar. By default it is this process's user. */
  owner?: { uid: number; gid: number };
  /** What a link points to. */
  target?: string;
  /** Why the archive may hold more, or something else, than this member shows. It is then never deleted. */
  warning?: string;
  /** Whether `content` fails unless it has the CRC that the archive gives for it. */
  hasCrc?: boolean;
  /** Readable once, and only until the next member is asked for. */
  content: Bytes;
}

export type Members = AsyncIterable<Member> | Iterable<Member>;

export interface Engine<T> {
  name: string;
  /** How to get it, after "Install". */
  install?: string;
  /** Undefined if this machine lacks it. */
  load(): Promise<T | undefined>;
  /** Tries out a program, since one of the right name may still be unable to write the format. */
  canWrite?(signal?: AbortSignal): Promise<boolean>;
}

interface Row<T> {
  name: string;
  /** The first is the usual one. */
  extensions: string[];
  /** How a file begins, in hex, with `.` for any digit. */
  magic: string[];
  levels?: { min: number; max: number; usual: number };
  threaded?: boolean;
  /** In order of preference. */
  engines: Engine<T>[];
}

export interface Compressor extends Row<Codec> {
  kind: 'compressor';
  /** Short for `.tar` and its first extension. */
  tarExtensions?: string[];
  /** The size of a file of nothing. One byte of content makes it larger. */
  emptySize: number;
  /** Whether a file that begins so has a checksum of its content. Some formats leave that to the writer. */
  hasChecksum(head: Buffer): boolean;
  /** For a format whose engines cannot tell a cut from other data after the end: see `delimited`. */
  delimit?: (input: Bytes) => Bytes;
  /** The engine to prefer for decoding, if not the first. */
  reader?: string;
}

export interface Container extends Row<Packer> {
  kind: 'container';
}

export type Format = Compressor | Container;

/** What a name asks for: neither is a plain file, and both is a compressed tar. */
export interface Encoding {
  container?: Container;
  compressor?: Compressor;
}
