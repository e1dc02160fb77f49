import { ownerOf } from "../formats/field.ts";
import type { Change } from "./envelopes/change.ts";
import type { Findings } from "./findings.ts";
import type { ConfiguredField, Field } from "./meaning.ts";
import { isEmpty } from "./values.ts";

/**
 * A required field needs a value in every object that names it. With a path such as `partner.code`,
 * every `partner` needs one, named or not. An update that sends only what has changed need not send it.
 */
export function findMissing({ row, untouched }: Change, entry: ConfiguredField, findings: Findings): void {
  if (untouched === "null") return;
  const lacking = new Set<Field | undefined>();
  const filled = new Set<Field | undefined>();

  for (const field of row.fields) {
    if (row.entryFor(field) === entry) (isEmpty(field, entry) ? lacking : filled).add(ownerOf(field));
    else if (field.kind === "object" && !untouched && entry.at.leadsThrough(field, row.top))
      lacking.add(field);
  }

  const name = entry.path.slice(entry.path.lastIndexOf(".") + 1);
  const places =
    lacking.size + filled.size === 0 && !untouched
      ? [{ from: row.top, path: entry.path }]
      : [...lacking].filter((owner) => !filled.has(owner)).map((from) => ({ from, path: name }));
  const type = entry.type === "ignore" ? undefined : entry.type;
  for (const absent of places) findings.add({ code: "missing" }, { type, absent });
}
