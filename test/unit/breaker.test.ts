import { expect, test } from "vitest";
import { Breaker } from "../../src/gate/breaker.ts";

/** The offset at which it trips. In `records`, an `x` is a dead letter. */
function tripsAt(breaker, records, first = 0) {
  for (const [at, record] of [...records].entries()) {
    try {
      breaker.count(first + at, record === "x");
    } catch (error) {
      expect(error.reason).toBe("breaker");
      return first + at;
    }
  }
  return undefined;
}

test.each([
  [0.5, 4, "xx..xx..xx", undefined],
  [0.5, 4, "xxx", 2],
  [0.5, 4, "....x.xx", 7],
  [0, 4, "...x", 3],
  // 0.29 × 100 is a little under 29 in floating point.
  [0.29, 100, "x".repeat(30), 29],
])("a share of %s of %s records, given %s, trips at %s", (share, records, given, offset) => {
  expect(tripsAt(new Breaker({ share, records }), given)).toBe(offset);
});

test("records that are read again after a failed session count once", () => {
  const breaker = new Breaker({ share: 0.5, records: 4 });
  expect([tripsAt(breaker, "xx"), tripsAt(breaker, "xx.."), tripsAt(breaker, "xx..xxx")]).toEqual([
    undefined,
    undefined,
    6,
  ]);
});

test("it trips again at the same record, until the rules change", () => {
  const breaker = new Breaker({ share: 0.5, records: 4 });
  breaker.judgedBy("old");
  expect(tripsAt(breaker, "xxx")).toBe(2);
  breaker.judgedBy("old");
  expect(tripsAt(breaker, "x", 2)).toBe(2);
  breaker.judgedBy("new");
  expect(tripsAt(breaker, "xxx", 2)).toBe(4);
});
