/** A judge that works ahead, against one that is asked for each record by itself. */
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { judgeSchema } from "../../src/config/schema.ts";
import { avro } from "../../src/formats/avro/index.ts";
import { judgingAhead } from "../../src/rules/ahead.ts";
import { describeFindings, describeId } from "../../src/rules/describe.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { jsonLines } from "../support/cli.ts";
import { fuzz } from "../support/fuzz.ts";
import { BAD_MALO, MALO, MP, times } from "../support/records.ts";

const read = (name) => jsonLines(readFileSync(new URL(name, import.meta.url), "utf8"));

const VALUES = [
  ...[...read("examples.jsonl"), ...read("utility-records.jsonl")].map(
    ({ text, value }) => text ?? JSON.stringify(value),
  ),
  ...times(20, () => [
    null,
    '{"maloId":',
    "[".repeat(200),
    `<Lokation><maloId>${BAD_MALO}</maloId></Lokation>`,
    `UNH+1+UTILMD:D:11A:UN:S2.1'NAD+MS+${MP}::293'LOC+Z16+${MALO}'UNT+4+1'`,
    JSON.stringify({ type: "INSERT", isDdl: false, data: [{ malo_id: MALO }, { malo_id: BAD_MALO }] }),
    JSON.stringify({ op: "d", before: { malo_id: MALO }, after: null }),
    JSON.stringify({ maloId: MALO, text: "x".repeat(40_000) }),
  ]).flat(),
];

const newJudge = () => buildJudge(judgeSchema.parse({}), { schemas: () => "no-registry" });

const told = (verdict) => ({
  valid: verdict.valid,
  ids: verdict.ids.map((id) => describeId(id, verdict)),
  findings: describeFindings(verdict, 100),
  noRow: verdict.noRow?.kind,
  operation: verdict.change?.operation,
});

test("records of every shape get their own verdicts, whichever of the expected ones are asked for", () => {
  const [ahead, single] = [newJudge(), newJudge()];
  const turn = fc.record({
    value: fc.constantFrom(...VALUES),
    asked: fc.oneof({ arbitrary: fc.constant(1), weight: 30 }, { arbitrary: fc.nat(2), weight: 1 }),
  });
  fuzz(fc.array(turn, { maxLength: 45, size: "max" }), (turns) => {
    const records = turns.map(({ value }) => ({ value: value === null ? null : Buffer.from(value) }));
    ahead.expect(records);
    for (const [at, record] of records.entries())
      times(turns[at].asked, () => expect(told(ahead(record))).toEqual(told(single(record))));
  });
});

test.each([
  ["very many", 5_000_000, true],
  ["too many", 1000, false],
])("a few bytes that hold %s values end their group", (_, values, valid) => {
  const nulls = avro(
    '{"type":"record","name":"r","fields":[{"name":"maloIds","type":{"type":"array","items":"null"}}]}',
  );
  let reads = 0;
  const format = (names, limits) => {
    const read = nulls(names, limits);
    return (bytes, start) => {
      reads++;
      return read(bytes, start);
    };
  };
  const judge = buildJudge(judgeSchema.parse({ limits: { values } }), { schemas: () => format });
  // The frame, a block of 16,384 items, and the array's end.
  const records = times(3, () => ({ value: Buffer.from([0, 0, 0, 0, 1, 0x80, 0x80, 2, 0]) }));
  judge.expect(records);
  expect(records.map((record) => [judge(record).valid, reads])).toEqual(times(3, (n) => [valid, n + 1]));
});

/** Each record is its own size, and its verdict names it and the basis. */
function watched() {
  const state = { basis: "old", groups: [] };
  const judge = judgingAhead(
    (records, basis) => {
      state.groups.push(records.length);
      return records.map((record) => `${record} ${basis}`);
    },
    (record) => record,
    () => state.basis,
  );
  return { state, judge };
}

test("no verdict outlives the lists and waivers that it was reached with", () => {
  const { state, judge } = watched();
  judge.expect([1, 2, 3]);
  expect(judge(1)).toBe("1 old");
  state.basis = "new";
  expect([judge(2), judge(3)]).toEqual(["2 new", "3 new"]);
});

test("a large record is judged only when its turn has come, and alone", () => {
  const { state, judge } = watched();
  const records = [...times(40, () => 100), 1 << 20, 100, 100];
  judge.expect(records);
  for (const record of records) judge(record);
  expect(state.groups).toEqual([32, 8, 1, 2]);
});
