import { createJudge } from "../../src/index.ts";

/** The verdict on a value. An object is written as JSON. */
export function verdictOn(value, options = {}, record = {}) {
  return createJudge(options)({
    ...record,
    value:
      typeof value === "string" || value === null || Buffer.isBuffer(value) ? value : JSON.stringify(value),
  });
}

/** The identifiers found, as `path:type`. */
export const idsIn = (...args) => verdictOn(...args).ids.map(({ path, type }) => `${path}:${type}`);

/** The findings, as `path:code`, with a `?` after a warning. */
export const findingsIn = (...args) =>
  verdictOn(...args).findings.map(
    ({ path, code, severity }) => `${path ?? ""}:${code}${severity === "warning" ? "?" : ""}`,
  );
