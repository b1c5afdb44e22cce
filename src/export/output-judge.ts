// Holds an export against what `verify` will ask of it, while it streams. Only output that is a compressed file or an
// archive already needs that: of any other, just the first bytes are looked at.
import { FOREIGN_HEAD } from '../archive/foreign.js';
import { inspect } from '../archive/inspect.js';
import { judgeStream, judgeStructure } from '../archive/judge.js';
import { formatOfName, isPlainText, recogniseByContent, recogniseInside } from '../archive/recognise.js';
import type { Recognised } from '../archive/recognise.js';
import { readError, spoolSource } from '../archive/source.js';
import { peek, tap, type Bytes } from '../common/bytes.js';
import { ArcteeError, firstCause } from '../common/errors.js';
import { tee } from '../common/tee.js';
import { quote } from '../common/text.js';
import { isEncrypted } from '../formats/age/header.js';
import { TAR_BLOCK, TAR_HEAD } from '../formats/signatures.js';
import { Spool } from '../storage/spool.js';

/** For bytes that are filtered or encrypted afterwards, and so cannot be read back from the file. */
interface Wrapped {
  /** The folder for a nameless copy of a zip or 7z, which cannot be judged as a stream. */
  spoolIn: string;
}

export class OutputJudge {
  readonly #name: string;
  readonly #signal: AbortSignal;
  readonly #wrapped: Wrapped | undefined;
  readonly #warnings: string[] = [];
  #needsFile = false;
  #failure: unknown;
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
      if (!recognised.archive && !recognised.compressor) this.#checkName(start.head);
      else if (nameOnly) return;
      else if (this.#wrapped && ['zip', '7z'].includes(recognised.archive ?? ''))
        await this.#judgeCopy(start.bytes, this.#wrapped);
      else await this.#judge(start.bytes, recognised);
    });
  }

  /** To call once the file is written. It rejects damaged output, and returns any warnings. */
  async conclude(file: Spool): Promise<string[]> {
    // Whether zeros at the end are padding can be told only by decoding again.
    const mayBePadded = this.#failure !== undefined && this.#endsInZero;
    if (!this.#wrapped && (this.#needsFile || mayBePadded)) this.#failure = await this.#judgeFile(file);
    if (this.#wrapped && mayBePadded && this.#size % TAR_BLOCK === 0) {
      return [
        'stored unchecked: the output ends in zeros, which may be padding or damage. To silence this, add -c none',
      ];
    }
    if (this.#failure === undefined) return this.#warnings;
    this.#signal.throwIfAborted();
    const error = firstCause(readError({ name: this.#name }, this.#failure));
    const message = error.message.replace(quote(this.#name), 'the output');
    if (error.kind === 'damaged') {
      const hint = 'The command may have failed and still exited 0. To store its output unchecked, add -c none.';
      throw new ArcteeError('rejected', message, { hint });
    }
    // Where this machine has no decoder for it, there is nothing to say about the output.
    return error.kind === 'refused' ? [`stored unchecked: ${message}. To silence this, add -c none`] : [];
  }

  async #judge(bytes: Bytes, recognised: Recognised): Promise<void> {
    try {
      const isJudged = await judgeStream(bytes, recognised, this.#name, this.#signal);
      this.#needsFile = !isJudged;
    } catch (error) {
      this.#failure = error;
    }
  }

  async #judgeCopy(bytes: Bytes, { spoolIn }: Wrapped): Promise<void> {
    const copy = await Spool.create(spoolIn);
    try {
      await copy.write(bytes);
      this.#failure = await this.#judgeFile(copy);
      this.#endsInZero = false; // The copy has been judged with any padding in mind.
    } finally {
      await copy.discard();
    }
  }

  /** Returns the failure, if any. */
  async #judgeFile(file: Spool): Promise<unknown> {
    try {
      const source = await spoolSource(file, this.#name, this.#signal);
      const inspected = await inspect(source);
      await judgeStructure(inspected);
      return undefined;
    } catch (error) {
      return error;
    }
  }

  /** Only -c or --ccmd can lead here, so it is the user's choice, and a warning. */
  #checkName(head: Buffer): void {
    const named = formatOfName(this.#name);
    const mayBeBrotli = named?.name === 'brotli' && head.length > 0 && !isPlainText(head, named);
    if (!named || mayBeBrotli || isEncrypted(head)) return;
    this.#warnings.push(`the name says ${named.name} but the file is not, so \`arctee verify\` will reject it`);
  }
}
