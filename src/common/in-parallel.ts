/**
 * A call on the thread pool spends most of its time waiting for a thread to wake. Two calls at once hide that wait.
 * More calls would gain little, and on a stalled mount they could block all four of Node's threads.
 */
const CALLS_AT_ONCE = 2;

/** Yields the result of `call` for each item, in order. It starts the next call before the consumer asks for it. */
export async function* mapAhead<Item, Result>(
  items: Iterable<Item>,
  call: (item: Item) => Promise<Result>,
): AsyncIterable<Result> {
  const running: Promise<Result>[] = [];
  try {
    for (const item of items) {
      const result = call(item);
      result.catch(() => undefined); // The error is thrown at the await, unless the consumer stops first.
      running.push(result);
      if (running.length >= CALLS_AT_ONCE) yield await (running.shift() as Promise<Result>);
    }
    for (let next = running.shift(); next; next = running.shift()) yield await next;
  } finally {
    await Promise.allSettled(running);
  }
}

/** Like `mapAhead`, but returns an array. */
export async function mapInParallel<Item, Result>(
  items: Iterable<Item>,
  call: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for await (const result of mapAhead(items, call)) results.push(result);
  return results;
}
