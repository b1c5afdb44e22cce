import type { Bytes } from '../common/bytes.js';

export interface Settings {
  level: number;
  threads: number;
  /** For zstd: look for matches up to 2 ** windowLog bytes back. zstd then uses one thread. */
  windowLog?: number;
  signal?: AbortSignal;
}

export interface Codec {
  /** Set if this engine has no threads, though others for its format do. */
  singleThreaded?: boolean;
  encode(input: Bytes, settings: Settings): Bytes;
  /** Decodes every frame, member or stream. Throws if the data is truncated, damaged or followed by other data. */
  decode(input: Bytes, signal?: AbortSignal): Bytes;
}

export interface Packer {
  /** Yields an archive of the members. The packer may put temporary files in `folder`. */
  pack(members: Members, settings: Settings & { folder: string }): Bytes;
}

export interface Member {
  name: string;
  type: 'file' | 'folder' | 'symlink' | 'hardlink' | 'special';
  size: number;
  /** Permission bits, where the archive records them. */
  mode?: number;
  mtime: Date;
  /** The owner to record when writing a tar. Default: the user of this process. */
  owner?: { uid: number; gid: number };
  /** What a link points to. */
  target?: string;
  /** Set if the archive may contain more or other data than this member shows. The archive is then never deleted. */
  warning?: string;
  /** Whether reading `content` checks it against a CRC from the archive. */
  hasCrc?: boolean;
  /** Readable once, and only until the next member is asked for. */
  content: Bytes;
}

export type Members = AsyncIterable<Member> | Iterable<Member>;

export interface Engine<T> {
  name: string;
  /** How to get the engine. This text completes a hint that starts with "Install". */
  install?: string;
  /** Returns undefined if this machine lacks the engine. */
  load(): Promise<T | undefined>;
  /** Does a test run, because a program with the right name may still be unable to write the format. */
  canWrite?(signal?: AbortSignal): Promise<boolean>;
}

interface Row<T> {
  name: string;
  /** The first extension is the default. */
  extensions: string[];
  /** The signatures that a file can begin with, in hex. A `.` matches any digit. */
  magic: string[];
  levels?: { min: number; max: number; defaultLevel: number };
  threaded?: boolean;
  /** In order of preference. */
  engines: Engine<T>[];
}

export interface Compressor extends Row<Codec> {
  kind: 'compressor';
  /** Extensions that stand for a compressed tar, such as `tgz` for `tar.gz`. */
  tarExtensions?: string[];
  /** The size of a compressed file with no content. Even one byte of content makes the file larger. */
  emptySize: number;
  /** Whether a file that begins with `head` has a checksum of its content. In some formats the checksum is optional. */
  hasChecksum(head: Buffer): boolean;
  /** Set if the format's engines cannot distinguish truncation from trailing data. See `delimited`. */
  delimit?: (input: Bytes) => Bytes;
  /** The engine to prefer for decoding, if not the first. */
  reader?: string;
}

export interface Container extends Row<Packer> {
  kind: 'container';
}

export type Format = Compressor | Container;

/** The formats that a file name stands for. Neither field is set for a plain file, and both for a compressed tar. */
export interface Encoding {
  container?: Container;
  compressor?: Compressor;
}
