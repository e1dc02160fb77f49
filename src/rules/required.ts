import type { Change } from "./envelopes/change.ts";
import { namedOwnerOf } from "./field-path.ts";
import type { Findings } from "./findings.ts";
import type { ConfiguredField, Field } from "./meaning.ts";
import { isEmpty } from "./values.ts";

/**
 * A required field needs a value in every object that names it. With a path such as `partner.code`,
 * every `partner` needs one, named or not. An update that sends only what has changed need not send it.
 */
export function findMissing({ row, untouched }: Change, entry: ConfiguredField, findings: Findings): void {
  if (untouched === "null") return;
  const fields = row.fields.filter((field) => row.entryFor(field) === entry);
  const naming = new Set(fields.map(namedOwnerOf));
  const filled = new Set(fields.filter((field) => !isEmpty(field, entry)).map(namedOwnerOf));
  const [example] = fields;
  // Where a list has the field as one of its pairs, its other pairs need not have it.
  const shouldName = (object: Field) =>
    object.kind === "object" &&
    !(object.index >= 0 && naming.has(object.parent)) &&
    entry.at.leadsThrough(object, row.top, example);
  const owners = new Set([...(untouched ? [] : row.fields.filter(shouldName)), ...naming]);

  const name = example?.name.text.includes(".")
    ? example.name.text
    : entry.path.slice(entry.path.lastIndexOf(".") + 1);
  const places =
    owners.size === 0 && !untouched
      ? [{ from: row.top, path: entry.path }]
      : [...owners].filter((owner) => !filled.has(owner)).map((from) => ({ from, path: name }));
  const type = entry.type === "ignore" ? undefined : entry.type;
  for (const absent of places) findings.add({ code: "missing" }, { type, absent });
}
