import { readFileSync } from "node:fs";

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

export const VERSION: string = JSON.parse(read("package.json")).version;

/** One of the Avro schemas that makogate publishes. */
export const publishedSchema = (name: "change-event" | "paket-entry" | "finding"): string =>
  read(`avro/${name}.avsc`);

/** A file that the console serves. */
export const asset = (name: string): string => read(`assets/${name}`);
