import { expect, onTestFinished, test, vi } from "vitest";
import { inRequests } from "../../src/kafka/accumulator.ts";
import { Overtime } from "../../src/kafka/overtime.ts";
import { Pace } from "../../src/kafka/pace.ts";
import { Tally } from "../../src/telemetry/tally.ts";

test("the pace settles at what a link carries in about a second, and begins small again after a quiet spell", () => {
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const pace = new Pace({ first: 1000, least: 8000, most: 1e9, memoryMs: 5000 });
  expect(pace.bytes).toBe(1000);
  const BYTES_A_MS = 100;
  for (let turn = 0; turn < 200; turn++) {
    const { bytes } = pace;
    now += bytes / BYTES_A_MS;
    pace.note(bytes, 0);
  }
  expect(pace.bytes / BYTES_A_MS / 1000).toBeCloseTo(1.4, 1);

  const free = pace.bytes;
  pace.note(0, 700);
  expect([pace.waitMs, pace.throttled, pace.bytes < free / 2]).toEqual([700, true, true]);
  now += 60_000;
  expect([pace.waitMs, pace.throttled, pace.bytes]).toEqual([0, false, 8000]);
});

test("requests keep the order, take a partition once, and pass the cap only for a single batch", () => {
  const batches = [
    [0, 10],
    [1, 10],
    [0, 600_000],
    [1, 600_000],
    [2, 2_000_000],
    [3, 10],
  ].map(([partition, size], index) => ({ topic: "t", partition, batch: Buffer.alloc(size), index }));
  expect(inRequests(batches).map((own) => own.map(({ index }) => index))).toEqual([
    [0, 1],
    [2],
    [3],
    [4],
    [5],
  ]);
});

test("overtime doubles up to what the broker allows, and ends once as much has been committed", () => {
  const overtime = new Overtime();
  overtime.ranOut(1, 500);
  overtime.ranOut(2, 500);
  overtime.committed(499);
  expect(overtime.factor).toBe(4);
  overtime.refused();
  overtime.ranOut(2, 500);
  expect(overtime.factor).toBe(2);
  overtime.committed(500);
  expect(overtime.factor).toBe(1);
});

test("tallies that are added up equal one that has counted everything", () => {
  const finding = {
    type: "malo",
    problem: { code: "length" },
    severity: "error",
    path: "malo",
    field: "malo",
  };
  const verdicts = [
    { valid: true, ids: [], findings: [] },
    { valid: false, ids: [{ type: "malo", result: "invalid" }], findings: [finding] },
    {
      valid: true,
      ids: [
        { type: "melo", result: "valid" },
        { type: "malo", result: "warning" },
      ],
      findings: [],
    },
  ];
  function tallyOf(own) {
    const tally = new Tally();
    for (const verdict of own) {
      tally.add(verdict, !verdict.valid);
      tally.blame(verdict, "sender");
      tally.lost++;
    }
    return tally;
  }
  const sum = tallyOf(verdicts.slice(0, 2));
  sum.absorb(tallyOf(verdicts));
  expect({ ...sum, lastRecord: [] }).toEqual({
    ...tallyOf([...verdicts.slice(0, 2), ...verdicts]),
    lastRecord: [],
  });
});
