/** Lists and waivers that a program gives as data. They are held to the same rules as the files. */
import { CannotRun } from "../config/cannot-run.ts";
import { isBlank } from "../identifiers/cleaning.ts";
import { examine } from "../identifiers/examine.ts";
import type { IdType } from "../identifiers/types.ts";
import { germanDay } from "../rules/german-time.ts";
import { IdSet } from "../rules/id-set.ts";
import { listKey, NO_REFERENCE, type Reference, waiverTable } from "../rules/reference.ts";
import { listable, unlessEmpty } from "./list.ts";
import { type Cells, inForceOn, spreadsheetWarning, waiverOf } from "./waiver.ts";

const HOUR = 3_600_000;

function listOf(type: IdType, entries: Iterable<unknown>): IdSet {
  const list = new IdSet();
  let index = -1;
  for (const entry of entries) {
    index++;
    if (isBlank(`${entry}`)) continue;
    const value = listable(examine(`${entry}`, type));
    if (value === undefined)
      throw new CannotRun(`lists.${type}[${index}]: this is no valid ${type}. identify() shows why.`);
    list.add(listKey(type, value));
  }
  return unlessEmpty(list, `lists.${type}`, type);
}

/** Returns what is in force at the time of each call. */
export function givenReference(
  givenLists: Partial<Record<IdType, Iterable<unknown>>>,
  givenWaivers: readonly Cells[],
): () => Reference {
  const lists = new Map(
    (Object.entries(givenLists) as [IdType, Iterable<unknown>][]).map(([type, entries]) => [
      type,
      listOf(type, entries),
    ]),
  );
  // A program's judge is told no topic: the program has chosen the waivers for the records that it gives.
  const waivers = givenWaivers.map((cells, index) => ({
    ...waiverOf(`waivers[${index}]`, cells),
    topic: undefined,
  }));
  const inForce = () => inForceOn(germanDay(Date.now()), waivers);
  const warning = spreadsheetWarning(inForce(), "log");
  if (warning) process.emitWarning(`makogate: ${warning}`);

  let last: { hour: number; reference: Reference } | undefined;
  return () => {
    // A German day begins on a full hour, so once an hour is often enough to look.
    const hour = Math.floor(Date.now() / HOUR);
    if (last?.hour !== hour)
      last = { hour, reference: { ...NO_REFERENCE, lists, waivers: waiverTable(inForce()) } };
    return last.reference;
  };
}
