import { onAbort } from './timers.js';

/** Work whose parts stand or fall together: the first failure stops them all, and each is cleaned up at the end. */
export class Scope {
  readonly controller: AbortController = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  readonly #cleanups: (() => unknown)[] = [];

  /** It also fails when `parent` aborts. */
  constructor(parent?: AbortSignal) {
    const stopListening = onAbort(parent, () => this.fail(parent?.reason));
    this.onClose(stopListening);
  }

  fail(reason: unknown): void {
    this.controller.abort(reason);
  }

  /** The clean-up must not fail. */
  onClose(cleanup: () => unknown): void {
    this.#cleanups.push(cleanup);
  }

  /** Safe to call again. */
  async close(): Promise<void> {
    const cleanups = this.#cleanups.splice(0);
    await Promise.all(cleanups.map(async (cleanup) => await cleanup()));
  }
}
