import { identifierQuality } from "./identifier-quality.ts";
import { operations } from "./operations.ts";

/** By the file that each is committed as. The chart can read only what is in its own folder. */
export const DASHBOARDS = new Map([
  ["helm/makogate/dashboards/identifier-quality.json", identifierQuality],
  ["helm/makogate/dashboards/operations.json", operations],
]);
