// Holds an export against what `verify` will ask of it, while it streams. Only output that is a compressed file or an
// archive already needs that: of any other, just the first bytes are looked at.
import { examineEncrypted, examineFile, examineStream, type Finding } from '../../content/findings.js';
import { FOREIGN_HEAD } from '../../content/foreign/signatures.js';
import { formatOfName, isPlainText, recogniseByContent, recogniseInside } from '../../content/recognise.js';
import type { Recognised } from '../../content/recognise.js';
import { readError, spoolSource } from '../../content/source.js';
import { peek, tap, type Bytes } from '../../common/bytes.js';
import { ArcteeError, firstCause, reasonOf } from '../../common/errors.js';
import { tee } from '../../common/tee.js';
import { escapeText, quote } from '../../common/text.js';
import { isEncrypted } from '../../formats/age/header.js';
import { TAR_BLOCK, TAR_HEAD } from '../../formats/signatures.js';
import { Spool } from '../../storage/spool.js';

/** For bytes that are filtered or encrypted afterwards, and so cannot be read back from the file. */
interface Wrapped {
  /** The folder for a nameless copy of a zip or 7z, which cannot be judged as a stream. */
  spoolIn: string;
}

const SILENCE = 'To silence this, add -c none';

export class OutputJudge {
  readonly #name: string;
  readonly #signal: AbortSignal;
  readonly #wrapped: Wrapped | undefined;
  readonly #warnings: string[] = [];
  #recognised: Recognised = {};
  #finding: Finding = { kind: 'whole' };
  #endsInZero = false;
  #size = 0;

  /** `name` is the end of the export's name, which is all that tells a format. */
  constructor(name: string, signal: AbortSignal, wrapped?: Wrapped) {
    this.#name = name;
    this.#signal = signal;
    this.#wrapped = wrapped;
  }

  /** For output that arctee is about to compress. */
  watchContent(bytes: Bytes): Bytes {
    return tee(bytes, async (copy) => {
      const start = await peek(copy, (head) => head.length >= TAR_HEAD);
      await this.#judge(start.bytes, { archive: recogniseInside(start.head, this.#name) });
    });
  }

  /** For bytes that become the file as they are. With `nameOnly`, it only looks whether the name fits them. */
  watchFile(bytes: Bytes, { nameOnly = false } = {}): Bytes {
    const watched = tap(bytes, (chunk) => {
      this.#size += chunk.length;
      if (chunk.length > 0) this.#endsInZero = chunk.at(-1) === 0;
    });
    return tee(watched, async (copy) => {
      const start = await peek(copy, (head) => head.length >= FOREIGN_HEAD);
      const recognised = recogniseByContent(start.head, this.#name);
      if (isEncrypted(start.head) && !nameOnly) this.#finding = await examineEncrypted(start.bytes);
      else if (!recognised.archive && !recognised.compressor) this.#checkName(start.head);
      else if (nameOnly) return;
      else if (this.#wrapped && ['zip', '7z'].includes(recognised.archive ?? ''))
        await this.#judgeCopy(start.bytes, recognised, this.#wrapped);
      else await this.#judge(start.bytes, recognised);
    });
  }

  /** To call once the file is written. It rejects damaged output, and returns any warnings. */
  async conclude(file: Spool): Promise<string[]> {
    const mayBePadded = this.#mayBePadded();
    if (this.#wrapped && mayBePadded && this.#size % TAR_BLOCK === 0) {
      return [`stored unchecked: the output ends in zeros, which may be padding or damage. ${SILENCE}`];
    }
    const needsFile = !this.#wrapped && (this.#finding.kind === 'needs-file' || mayBePadded);
    const finding = needsFile ? await this.#judgeFile(file) : this.#finding;
    if (!('error' in finding)) return this.#warnings;
    this.#signal.throwIfAborted();
    const error = firstCause(readError({ name: this.#name }, finding.error));
    const message = error.message.replace(quote(this.#name), 'the output');
    if (error.kind === 'refused') return [`stored unchecked: ${message}. ${SILENCE}`];
    // Where this machine has no decoder for it, there is nothing to say about the output.
    if (error.kind !== 'damaged') return [];
    if (finding.kind === 'damage') {
      const hint = 'The command may have failed and still exited 0. To store its output unchecked, add -c none.';
      throw new ArcteeError('rejected', message, { hint });
    }
    const reason = escapeText(reasonOf(error.cause ?? error));
    return [
      `the output is stored, but \`arctee verify\` will not pass it: ${reason}. Check that it restores. ${SILENCE}`,
    ];
  }

  /** Some decoders take padding for damage. Whether it is can be told only by decoding again. */
  #mayBePadded(): boolean {
    const { compressor } = this.#recognised;
    const knowsPadding = !compressor || compressor.delimit !== undefined || compressor.name === 'gzip';
    return 'error' in this.#finding && this.#endsInZero && !knowsPadding;
  }

  async #judge(bytes: Bytes, recognised: Recognised): Promise<void> {
    this.#recognised = recognised;
    this.#finding = await examineStream(bytes, recognised, this.#name, this.#signal);
  }

  async #judgeCopy(bytes: Bytes, recognised: Recognised, { spoolIn }: Wrapped): Promise<void> {
    this.#recognised = recognised;
    const copy = await Spool.create(spoolIn);
    try {
      await copy.write(bytes);
      this.#finding = await this.#judgeFile(copy);
    } finally {
      await copy.discard();
    }
  }

  async #judgeFile(file: Spool): Promise<Finding> {
    const finding = await examineFile(await spoolSource(file, this.#name, this.#signal), this.#recognised);
    // This reading knows less of which layer has failed, so what the first has proven stands.
    return finding.kind === 'doubt' && this.#finding.kind === 'damage' ? this.#finding : finding;
  }

  /** Only -c or --ccmd can lead here, so it is the user's choice, and a warning. */
  #checkName(head: Buffer): void {
    const named = formatOfName(this.#name);
    const mayBeBrotli = named?.name === 'brotli' && head.length > 0 && !isPlainText(head, named);
    if (!named || mayBeBrotli || isEncrypted(head)) return;
    this.#warnings.push(`the name says ${named.name} but the file is not, so \`arctee verify\` will reject it`);
  }
}
