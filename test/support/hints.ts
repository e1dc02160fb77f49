import { parse } from "yaml";
import { inventId } from "../../src/demo/identifiers.ts";
import { BAD_MALO, MALO, seeded, times } from "./records.ts";

/** Different MaLo-IDs, of which only the first is faulty. */
export function malos(count, seed = 1) {
  const random = seeded(seed);
  return times(count, (n) => (n === 0 ? BAD_MALO : inventId(random, "malo")));
}

/** Records with a checked field, and a faulty MaLo-ID under a name that no rule knows in the first. */
export const withUnknownField = (count) =>
  malos(count).map((id) => ({ malo_id: MALO, anlage: { ZZ_LOK: id } }));

/** The `fields` that a hint says to add, read as the config file would be. */
export const fieldsIn = (hint) => parse(/Add to the route's (fields: .*)$/m.exec(hint)[1]).fields;
