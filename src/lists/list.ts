import { CannotRun } from "../config/cannot-run.ts";
import type { Examination } from "../identifiers/examine.ts";
import type { IdSet } from "../rules/id-set.ts";

/** What a list holds for an entry with a finding: its reading, where it has only a flaw such as a blank. */
export const listable = (examination: Examination | undefined): string | undefined =>
  examination?.problem?.code === "check-digit" ? undefined : examination?.readable;

/** An empty list would fail every record. */
export function unlessEmpty(list: IdSet, name: string, type: string): IdSet {
  if (list.size === 0) throw new CannotRun(`${name} holds no ${type}.`);
  return list;
}

/** An export that broke off is a good file too, and would fail the records of every identifier that it lacks. */
export function refuseIfShrunk(file: string, before: number, now: number, most: number): void {
  if ((before - now) / before > most)
    throw new CannotRun(
      `the list "${file}" has shrunk from ${before} to ${now} entries, which is more than limits.listShrink (${most}) allows. If the export is incomplete, replace the file. To accept it as it is, restart the gate and the console.`,
    );
}
