import { setTimeout as sleep } from "node:timers/promises";

/** What the main loop gets to itself between two renderings. */
const REST_MS = 50;

/**
 * Rendering the metrics holds up the main loop, so all the scrapes that wait share one rendering. It begins after
 * they have asked: unlike a cache, this never gives an old figure.
 */
export function shareRenderings(render: () => Promise<string>): () => Promise<Buffer> {
  let next: Promise<Buffer> | undefined;
  let rested: Promise<unknown> = Promise.resolve();

  function begin(): Promise<Buffer> {
    next = undefined;
    const rendering = render().then((text) => Buffer.from(text));
    const rest = () => sleep(REST_MS);
    rested = rendering.then(rest, rest);
    return rendering;
  }
  return () => {
    next ??= rested.then(begin);
    return next;
  };
}
