/** The PromQL that panels share. Every selector follows the dashboard's variables. */

export interface Window {
  readonly duration: string;
  readonly seconds: string;
}

/** The dashboard's time range. */
export const RANGE: Window = { duration: "$__range", seconds: "$__range_s" };
/** One point of a graph. */
export const STEP: Window = { duration: "$__rate_interval", seconds: "$__rate_interval_ms / 1000" };
/** "Now": as long as the alerts look back. */
export const RECENT: Window = { duration: "15m", seconds: "900" };

/** A metric of the chosen installation. */
export function installation(metric: string, ...matchers: string[]): string {
  return `${metric}{${['namespace=~"$namespace"', 'job=~"$job"', ...matchers].join(", ")}}`;
}

/** One of makogate's metrics, for the chosen topics. */
export function topics(name: string, ...matchers: string[]): string {
  return installation(`makogate_${name}`, 'topic=~"$topic"', ...matchers);
}

export const INSTANCES = installation("makogate_build_info");

/** Other programs have metrics of these names too, and may share the job. */
export function ofInstances(expression: string): string {
  return `${expression} and on (namespace, job, instance) ${INSTANCES}`;
}

export function sum(expression: string, by = ""): string {
  return by ? `sum by (${by}) (${expression})` : `sum(${expression})`;
}

/** For counters that start at 0 only: `rate()` does not see a series' first value. */
export function perSecond(series: string, by = ""): string {
  return sum(`rate(${series}[$__rate_interval])`, by);
}

/**
 * What a counter counted within the window, as a whole number.
 *
 * `increase()` misses a series' first value: the first faults of each cause, field and sender, and all that a new
 * instance does before it is first scraped. So a series that began within the window counts with its highest
 * value, unless restarts under the same labels make `increase()` the greater. A series has begun if it was absent
 * at the window's start while its instance was being scraped, or if its process is younger than the window.
 * Absence alone would turn one failed scrape into the count of a whole lifetime.
 */
export function counted(series: string, { duration, seconds }: Window, by = ""): string {
  const highest = `max_over_time(${series}[${duration}])`;
  const increase = `increase(${series}[${duration}])`;
  const started = `min_over_time(${installation("process_start_time_seconds")}[${duration}])`;
  const lines = [
    highest,
    `unless ${series} offset ${duration}`,
    `unless (resets(${series}[${duration}]) > 0 and ${increase} > ${highest})`,
    `and on (namespace, job, instance) (${INSTANCES} offset ${duration} or ${started} > time() - ${seconds})`,
    `or ${increase}`,
  ];
  return `round(${sum(`\n  ${lines.join("\n  ")}\n`, by)})`;
}

/** Empty, and not NaN, where the whole is 0. */
export function share(part: string, whole: string): string {
  return `${part} / (${whole} > 0)`;
}

/** 0 while an instance is there to say so. With none it stays empty, since 0 would look healthy. */
export function orZero(expression: string): string {
  return `${expression} or 0 * count(${INSTANCES})`;
}
