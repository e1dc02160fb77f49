/** A program's own data as the JSON that a producer would send for it. */

/** Stands before the digits of a bigint until its quotes are off. `JSON.rawJSON` would do, but came with Node 21. */
const BIGINT = `bigint${Math.random().toString(36).slice(2)}`;
const QUOTED_BIGINT = new RegExp(`"${BIGINT}(-?\\d+)"`, "g");

/** `JSON.stringify` alone refuses a bigint, and hides what is in bytes, a Map, a Set or a Promise, which would pass as valid. */
function writable(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const given = this[key];
  if (given instanceof Uint8Array) return Buffer.from(given).toString();
  if (typeof value === "bigint") return `${BIGINT}${value}`;
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  if (value instanceof Map) return Object.fromEntries(value);
  if (value instanceof Set) return [...value];
  if (value instanceof Promise) throw new TypeError("A record cannot hold a Promise. Await it first.");
  return value;
}

export const asJson = (data: object): string => JSON.stringify(data, writable).replace(QUOTED_BIGINT, "$1");
