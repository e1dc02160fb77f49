/**
 * Prometheus stretches what it saw between a window's first and last sample to the whole window. How far it can
 * have stretched follows from the times of the samples, so no bound here depends on the machine's speed.
 */
import { expect } from "vitest";
import { instanceAt } from "./prometheus.ts";

const MOST_STRETCH = 0.04;

export function between(low, high) {
  const matcher = expect.toSatisfy((value) => value >= low - 1e-9 && value <= high + 1e-9);
  return Object.assign(matcher, { toAsymmetricMatcher: () => `between ${low} and ${high}` });
}

/** A window from `from` until it is long enough for close estimates. */
export async function windowFrom(prometheus, from, ports) {
  for (;;) {
    const window = { from, to: await prometheus.moment(ports) };
    const spans = (await prometheus.scraped("makogate_build_info", window))
      .filter(({ labels }) => ports.map(instanceAt).includes(labels.instance))
      .map(({ times }) => times.at(-1) - times[0]);
    const stretch = (window.to - from) / Math.min(...spans) - 1;
    if (stretch <= MOST_STRETCH) return { ...window, seconds: (window.to - from) / 1000, stretch };
  }
}

/** Matchers for a window's figures. `of` is the whole, where a figure is the difference of two estimates. */
export function estimatesIn({ seconds, stretch }) {
  const near = (value, of = value) => between(value - stretch * of, value + stretch * of);
  return {
    near,
    perSecond: (count, of = count) => near(count / seconds, of / seconds),
    total: (count, of = count) => between(Math.floor(count - stretch * of), Math.ceil(count + stretch * of)),
  };
}

/** The quantile of a histogram's samples, with the observations of a bucket spread evenly. */
export function quantileOf(buckets, quantile) {
  const counts = new Map();
  for (const { labels, values } of buckets) {
    const bound = labels.le === "+Inf" ? Number.POSITIVE_INFINITY : Number(labels.le);
    counts.set(bound, (counts.get(bound) ?? 0) + values.at(-1) - values[0]);
  }
  const rank = Math.min(quantile, 1) * counts.get(Number.POSITIVE_INFINITY);
  let [low, below] = [0, 0];
  for (const [high, count] of [...counts].sort(([a], [b]) => a - b)) {
    if (count >= rank)
      return Number.isFinite(high) ? low + ((high - low) * (rank - below)) / (count - below) : low;
    [low, below] = [high, count];
  }
}
