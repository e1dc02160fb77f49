/** What reading a list and reading waivers share. An error names the file and the line, and never a value: it may be logged. */
import { createHash, type Hash } from "node:crypto";
import { createReadStream } from "node:fs";
import { CannotRun } from "../config/cannot-run.ts";
import { asFileError } from "../files/open.ts";
import { FileError } from "../files/record.ts";
import type { RuleOptions } from "../rules/options.ts";

export type Limits = RuleOptions["limits"];

export interface Loaded<T> {
  readonly content: T;
  readonly hash: string;
}

export async function* hashed(file: string, hash: Hash): AsyncIterable<Buffer> {
  for await (const chunk of createReadStream(file)) {
    hash.update(chunk);
    yield chunk;
  }
}

export async function load<T>(file: string, read: (hash: Hash) => Promise<T>): Promise<Loaded<T>> {
  const hash = createHash("sha256");
  try {
    return { content: await read(hash), hash: hash.digest("hex") };
  } catch (thrown) {
    const error = asFileError(thrown);
    throw error instanceof FileError ? new CannotRun(`cannot read "${file}": ${error.message}.`) : error;
  }
}
