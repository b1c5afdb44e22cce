// An error that no code expects is a bug. Its message may contain the command's arguments, as some of Node's messages
// do. Only src/cli knows the arguments and can hide them, so the message is shown only if src/cli has set an observer.

export interface BugObserver {
  /** Called with each bug as it is caught. Returns the error's message with all secrets removed. */
  (error: Error): string;
}

let observer: BugObserver | undefined;
const described = new WeakMap<Error, string>();

export function observeBugs(newObserver: BugObserver): void {
  observer = newObserver;
}

/** Returns a description that is safe to show: the error's name, and its message if an observer has cleaned it. */
export function describeBug(cause: unknown): string {
  const error = cause instanceof Error ? cause : new Error(String(cause));
  const description = described.get(error) ?? [error.name, observer?.(error)].filter(Boolean).join(': ');
  described.set(error, description);
  return description;
}
