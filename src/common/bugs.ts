// An error that no code expects is a bug. Its message may repeat the command's arguments, as some of Node's do, so only
// the command line, which knows them, may show it.

export interface BugObserver {
  /** Hears of each bug as it is caught. Returns the error's message with nothing secret in it. */
  (error: Error): string;
}

let observer: BugObserver | undefined;
const described = new WeakMap<Error, string>();

export function observeBugs(newObserver: BugObserver): void {
  observer = newObserver;
}

/** What may be shown of the error. */
export function describeBug(cause: unknown): string {
  const error = cause instanceof Error ? cause : new Error(String(cause));
  const description = described.get(error) ?? [error.name, observer?.(error)].filter(Boolean).join(': ');
  described.set(error, description);
  return description;
}
