/** The EDIFACT reader against its slow and obvious twin. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { edifact } from "../../src/formats/edifact/index.ts";
import { pathOf, textOf } from "../../src/formats/field.ts";
import { Names } from "../../src/formats/names.ts";
import { damaged, fuzz } from "../support/fuzz.ts";
import { interchanges } from "../support/interchanges.ts";
import { slowEdifact } from "../support/slow-edifact.ts";

const readers = [false, true].map((withUnlisted) => {
  const names = new Names((_, tags) => (withUnlisted ? (tags ?? {}) : tags));
  return { withUnlisted, read: edifact(names, { depth: 64, values: 1e6 }) };
});

function outcome(read, record) {
  // Within other bytes, as a record lies in its batch.
  const inBatch = Buffer.concat([Buffer.from("x"), record, Buffer.from("+1'UNZ'")]).subarray(1, -7);
  try {
    return read(inBatch, 0)
      .filter(({ kind }) => kind === "text")
      .map((field) => [pathOf(field, undefined), textOf(field), field.start, field.end, field.name.meaning]);
  } catch ({ problem: { reason, byte } }) {
    return { reason, byte };
  }
}

const junk = fc.array(fc.constantFrom("UNH+", "UNT", "LOC+Z16", "UNB", "UNZ", ..."''++:?\r\n A1\xff\0"), {
  size: "medium",
});

test.each([
  ["whole", interchanges],
  ["damaged", damaged(interchanges, ":+?'\r\n UA\xff")],
  ["junk", junk.map((parts) => Buffer.from(`UNH+1+UTILMD'LOC+Z16+${parts.join("")}'UNT'`, "latin1"))],
])("%s interchanges give the values, places and faults that splitting them gives", (_, records) => {
  fuzz(
    fc.tuple(records, fc.constantFrom(...readers)),
    ([record, { read, withUnlisted }]) => {
      const expected = slowEdifact(record, withUnlisted);
      fc.pre(expected !== undefined);
      expect(outcome(read, record)).toEqual(expected);
    },
    0.5,
  );
});
