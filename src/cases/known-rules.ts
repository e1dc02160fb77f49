/** Whether a command judges a dead letter by rules that its gate could have. Without a config, it has only the defaults. */
import { rulesHash } from "../routing/headers.ts";
import type { Client } from "./client.ts";
import type { Source } from "./source.ts";

/** Gives a function that takes a letter's header `errors.rules`. */
export function rulesKnownTo(
  { snapshot }: Client,
  { rules }: Source,
  hasConfig: boolean,
): (label: string | null) => boolean {
  // Version 0.1 had no `envelope` to hash.
  const hashes = [rules, { ...rules, envelope: undefined }].map((own) => rulesHash(own, snapshot.reference));
  return (label) => hasConfig || hashes.includes(label?.split("+")[1] ?? "");
}
