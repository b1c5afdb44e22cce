// Makes the checks of `arctee verify` on an export while it streams. Only output that is already a compressed file or
// an archive needs these checks. Of any other output, only the first bytes are examined.
import { peek, tap, type Bytes } from '../../common/bytes.js';
import { ArcteeError, firstCause, reasonOf } from '../../common/errors.js';
import { tee } from '../../common/tee.js';
import { escapeText, quote } from '../../common/text.js';
import { examineEncrypted, examineFile, examineStream, type Finding } from '../../content/findings.js';
import { FOREIGN_HEAD } from '../../content/foreign/signatures.js';
import { formatOfName, isPlainText, recogniseByContent, recogniseInside } from '../../content/recognise.js';
import type { Recognised } from '../../content/recognise.js';
import { readError, spoolSource } from '../../content/source.js';
import { isEncrypted } from '../../formats/age/header.js';
import { TAR_BLOCK, TAR_HEAD } from '../../formats/signatures.js';
import { scratchFolderFor } from '../../storage/scratch.js';
import { Spool } from '../../storage/spool.js';

export interface VerifierOptions {
  /** The end of the file's name, which the bytes must match. Undefined if the name describes a later stage. */
  name: string | undefined;
  /** Whether to decode the bytes, or only to check that they match the name. */
  depth: 'content' | 'name';
  /** False for bytes that are filtered or encrypted on their way to the file. */
  canReadBack: boolean;
  /** The folder for a temporary copy of a zip or 7z that cannot be read back. Neither can be checked as a stream. */
  scratchFolder: string;
  signal: AbortSignal | undefined;
}

/** The name that the readers use, also in their messages, for bytes that have no name of their own. */
const NO_NAME = 'output';
const SILENCE = 'To silence this, add -c none';

export class OutputVerifier {
  readonly #options: VerifierOptions;
  readonly #name: string;
  readonly #warnings: string[] = [];
  #recognised: Recognised = {};
  #finding: Finding = { kind: 'intact' };
  #endsInZero = false;
  #size = 0;

  constructor(options: VerifierOptions) {
    this.#options = options;
    this.#name = options.name ?? NO_NAME;
  }

  /** Passes on output that arctee is about to compress, and checks it on the way if it is an archive. */
  watchContent(bytes: Bytes): Bytes {
    return tee(bytes, async (copy) => {
      const start = await peek(copy, (head) => head.length >= TAR_HEAD);
      await this.#verify(start.bytes, { archive: recogniseInside(start.head, this.#name) });
    });
  }

  /** Passes on bytes that arctee does not compress or pack, and checks them on the way. */
  watchFile(bytes: Bytes): Bytes {
    const watched = tap(bytes, (chunk) => {
      this.#size += chunk.length;
      if (chunk.length > 0) this.#endsInZero = chunk.at(-1) === 0;
    });
    return tee(watched, async (copy) => {
      const start = await peek(copy, (head) => head.length >= FOREIGN_HEAD);
      await this.#verifyByHead(start.head, start.bytes);
    });
  }

  /** Call this once the file is written. It rejects if the output is damaged, and otherwise returns warnings. */
  async finishVerifying(file: Spool): Promise<string[]> {
    const { canReadBack, signal } = this.#options;
    const mayBePadded = this.#mayBePadded();
    if (!canReadBack && mayBePadded && this.#size % TAR_BLOCK === 0) {
      return [`stored unchecked: the output ends in zeros, which may be padding or damage. ${SILENCE}`];
    }
    const needsFile = canReadBack && (this.#finding.kind === 'needs-file' || mayBePadded);
    const finding = needsFile ? await this.#verifyFile(file) : this.#finding;
    if (!('error' in finding)) return this.#warnings;
    signal?.throwIfAborted();
    const error = firstCause(readError({ name: this.#name }, finding.error));
    const message = error.message.replace(quote(this.#name), 'the output');
    if (error.kind === 'refused') return [`stored unchecked: ${message}. ${SILENCE}`];
    // If this machine has no decoder for the format, nothing is known about the output, so there is no warning.
    if (error.kind !== 'damaged') return [];
    if (finding.kind === 'damage') {
      const hint = 'The command may have failed and still exited 0. To store its output unchecked, add -c none.';
      throw new ArcteeError('rejected', message, { hint });
    }
    const reason = escapeText(reasonOf(error.cause ?? error));
    return [
      `the output is stored, but \`arctee verify\` will reject it: ${reason}. Check that it restores. ${SILENCE}`,
    ];
  }

  /**
   * Returns true if the error may come from trailing zeros, which some decoders report as damage. Only decoding the
   * file again can show whether the zeros are harmless padding.
   */
  #mayBePadded(): boolean {
    const { compressor } = this.#recognised;
    const knowsPadding = !compressor || compressor.delimit !== undefined || compressor.name === 'gzip';
    return 'error' in this.#finding && this.#endsInZero && !knowsPadding;
  }

  async #verifyByHead(head: Buffer, bytes: Bytes): Promise<void> {
    const recognised = recogniseByContent(head, this.#name);
    const isRecognised = recognised.archive !== undefined || recognised.compressor !== undefined;
    if (!isRecognised) this.#checkName(head);
    if (this.#options.depth === 'name') return;
    const needsCopy = !this.#options.canReadBack && ['zip', '7z'].includes(recognised.archive ?? '');
    if (isEncrypted(head)) this.#finding = await examineEncrypted(bytes);
    else if (needsCopy) await this.#verifyCopy(bytes, recognised);
    else await this.#verify(bytes, recognised);
  }

  async #verify(bytes: Bytes, recognised: Recognised): Promise<void> {
    this.#recognised = recognised;
    this.#finding = await examineStream(bytes, recognised, this.#name, this.#options.signal);
  }

  async #verifyCopy(bytes: Bytes, recognised: Recognised): Promise<void> {
    this.#recognised = recognised;
    const copy = await Spool.create(await scratchFolderFor(this.#options.scratchFolder));
    try {
      await copy.write(bytes);
      this.#finding = await this.#verifyFile(copy);
    } finally {
      await copy.discard();
    }
  }

  async #verifyFile(file: Spool): Promise<Finding> {
    const finding = await examineFile(await spoolSource(file, this.#name, this.#options.signal), this.#recognised);
    // This second pass knows less about which layer has failed, so it cannot overrule damage that the first proved.
    return finding.kind === 'suspect' && this.#finding.kind === 'damage' ? this.#finding : finding;
  }

  /**
   * Warns if the name says that the file has a format which the bytes do not have. Only -c or --ccmd can cause that, so
   * it is the user's choice and not an error.
   */
  #checkName(head: Buffer): void {
    const named = formatOfName(this.#name);
    const mayBeBrotli = named?.name === 'brotli' && head.length > 0 && !isPlainText(head, named);
    if (!named || mayBeBrotli || isEncrypted(head)) return;
    this.#warnings.push(`the name says ${named.name} but the file is not, so \`arctee verify\` will reject it`);
  }
}
