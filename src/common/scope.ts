import { onAbort } from './timers.js';

/** A group of tasks that share one abort signal. The first failure stops them all, and `close` runs their clean-ups. */
export class Scope {
  readonly controller: AbortController = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  readonly #cleanups: (() => unknown)[] = [];

  /** The scope also fails when `parent` aborts. */
  constructor(parent?: AbortSignal) {
    const stopListening = onAbort(parent, () => this.fail(parent?.reason));
    this.onClose(stopListening);
  }

  fail(reason: unknown): void {
    this.controller.abort(reason);
  }

  /** Registers a clean-up for `close` to run. The clean-up must not fail. */
  onClose(cleanup: () => unknown): void {
    this.#cleanups.push(cleanup);
  }

  /** Runs all the clean-ups in parallel. Safe to call again. */
  async close(): Promise<void> {
    const cleanups = this.#cleanups.splice(0);
    await Promise.all(cleanups.map(async (cleanup) => await cleanup()));
  }
}
