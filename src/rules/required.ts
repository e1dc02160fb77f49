import { ownerOf } from "../formats/field.ts";
import type { Findings } from "./findings.ts";
import type { ConfiguredField, Field } from "./meaning.ts";
import type { Row } from "./row.ts";
import { isEmpty } from "./values.ts";

/**
 * A required field needs a value in every object that names it. With a path such as `partner.code`,
 * every `partner` needs one, named or not.
 */
export function findMissing(row: Row, entry: ConfiguredField, findings: Findings): void {
  const parentSteps = entry.steps.slice(0, -1);
  const lacking = new Set<Field | undefined>();
  const filled = new Set<Field | undefined>();

  for (const field of row.fields) {
    if (row.entryFor(field) === entry) (isEmpty(field, entry) ? lacking : filled).add(ownerOf(field));
    else if (field.kind === "object" && parentSteps.length > 0 && row.isAt(field, parentSteps))
      lacking.add(field);
  }

  const name = entry.path.slice(entry.path.lastIndexOf(".") + 1);
  const places =
    lacking.size + filled.size === 0
      ? [{ from: undefined, path: entry.path }]
      : [...lacking].filter((owner) => !filled.has(owner)).map((from) => ({ from, path: name }));
  const type = entry.type === "ignore" ? undefined : entry.type;
  for (const absent of places) findings.add({ code: "missing" }, { type, absent });
}
