import type { Bytes } from './bytes.js';
import { ignore } from './errors.js';

/**
 * Passes a stream on, while `read` gets the same chunks in parallel with the consumer. `read` may stop early. If `read`
 * fails, the stream still runs to its end, and only then throws that error.
 */
export async function* tee(bytes: Bytes, read: (copy: Bytes) => Promise<void>): Bytes {
  const handoff = new Handoff();
  const reading = read(handoff.receive()).finally(() => handoff.leave());
  reading.catch(ignore); // The error is thrown at the end of the stream.
  try {
    for await (const chunk of bytes) {
      const used = handoff.offer(chunk);
      yield chunk;
      await used;
    }
    handoff.end('complete');
    await reading;
  } finally {
    handoff.end('broken');
    await reading.catch(ignore);
  }
}

/** Lends one chunk at a time to a reader. */
class Handoff {
  #chunk: Buffer | undefined;
  #endState: 'complete' | 'broken' | undefined;
  #hasLeft = false;
  #wakeReader = (): void => undefined;
  #wakeWriter = (): void => undefined;

  /** Resolves when the reader is done with the chunk. */
  offer(chunk: Buffer): Promise<void> | undefined {
    if (this.#hasLeft) return undefined;
    this.#chunk = chunk;
    this.#wakeReader();
    return new Promise((resolve) => (this.#wakeWriter = resolve));
  }

  end(endState: 'complete' | 'broken'): void {
    this.#endState ??= endState;
    this.#wakeReader();
  }

  leave(): void {
    this.#hasLeft = true;
    this.#wakeWriter();
  }

  async *receive(): Bytes {
    while (this.#endState !== 'complete') {
      if (this.#endState === 'broken') throw new Error('the stream ended early');
      if (this.#chunk) {
        yield this.#chunk;
        this.#chunk = undefined;
        this.#wakeWriter();
      } else await new Promise<void>((resolve) => (this.#wakeReader = resolve));
    }
  }
}
