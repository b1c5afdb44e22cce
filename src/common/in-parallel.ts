/**
 * A call on the thread pool spends most of its time waiting for a thread to wake, and two at once hide that. More would
 * gain little, and on a mount that stalls they would hold all four of Node's threads.
 */
const CALLS_AT_ONCE = 2;

/** The results of `call` for each item, in their order. It works a little ahead of the consumer. */
export async function* mapAhead<Item, Result>(
  items: Iterable<Item>,
  call: (item: Item) => Promise<Result>,
): AsyncIterable<Result> {
  const running: Promise<Result>[] = [];
  try {
    for (const item of items) {
      const result = call(item);
      result.catch(() => undefined); // Seen when it is awaited, or never if the consumer leaves.
      running.push(result);
      if (running.length >= CALLS_AT_ONCE) yield await (running.shift() as Promise<Result>);
    }
    for (let next = running.shift(); next; next = running.shift()) yield await next;
  } finally {
    await Promise.allSettled(running);
  }
}

/** The same, as an array. */
export async function mapInParallel<Item, Result>(
  items: Iterable<Item>,
  call: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for await (const result of mapAhead(items, call)) results.push(result);
  return results;
}
