import avsc from "avsc";
import { describe, expect, test } from "vitest";
import { judgeSchema } from "../../src/config/schema.ts";
import { inventId } from "../../src/demo/identifiers.ts";
import { formatFor } from "../../src/formats/registered.ts";
import { Coverage } from "../../src/rules/coverage/coverage.ts";
import { CONVINCING_EVERY_TIME } from "../../src/rules/coverage/evidence.ts";
import { Sample } from "../../src/rules/coverage/sample.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { CoverageWatch } from "../../src/telemetry/coverage-watch.ts";
import { GapReview } from "../../src/telemetry/gaps.ts";
import { asProtobuf } from "../support/formats.ts";
import { malos } from "../support/hints.ts";
import { framed, MALO, MELO, MP, seeded, times } from "../support/records.ts";

const schemas = () => "no-registry";
const recordOf = (value) => ({
  value:
    value === null || Buffer.isBuffer(value)
      ? value
      : Buffer.from(typeof value === "string" ? value : JSON.stringify(value)),
});

function feed(target, rules, values, formatOf = schemas) {
  const judge = buildJudge(rules, { schemas: formatOf });
  for (const record of values.map(recordOf)) target.add(record, judge(record));
}

function gapsIn(values, fields = {}) {
  const rules = judgeSchema.parse({ fields });
  const coverage = new Coverage(rules, schemas);
  feed(coverage, rules, values);
  const { unchecked, unmatched } = coverage.gaps();
  return { unchecked: Object.fromEntries(unchecked.flatMap(({ settings }) => settings)), unmatched };
}

const random = seeded(3);
const digits = (count) => times(count, () => Math.floor(random() * 10)).join("");
const plain = (count) => times(count, () => ({ malo_id: MALO }));

describe("an unchecked field", () => {
  test.each([
    ["malo", () => inventId(random, "malo")],
    ["malo", () => Number(inventId(random, "malo"))],
    ["malo", () => ` ${inventId(random, "malo")} `],
    ["malo", () => `0000000${inventId(random, "malo")}`],
    ["mp", () => inventId(random, "mp")],
    ["melo", () => inventId(random, "melo")],
    ["obis", (n) => `1-0:1.8.${n % 2}`],
    ["lokation", (n) => inventId(random, n % 2 ? "malo" : "melo")],
  ])("is named as %s", (type, value) => {
    expect(gapsIn(times(20, (n) => ({ malo_id: MALO, ZZ_A: value(n) }))).unchecked).toEqual({ ZZ_A: type });
  });

  test("is not a field of look-alikes, however long the sample moves over it", () => {
    const sample = new Sample(judgeSchema.parse({}), schemas);
    for (let n = 0; n < 5000; n++) {
      const row = {
        telefon: `4${digits(10)}`,
        fax: n % 60 ? null : `4${digits(10)}`,
        laufend: 41_000_000_000 + n,
        zeit: 1_790_000_000_000 + n * 137,
        ustid: `DE${digits(9)}`,
        iban: `DE${digits(20)}`,
        text: `E1 ${digits(4)} ist eine Störung am Zähler 12`,
      };
      sample.allow(1);
      sample.offer(recordOf(row));
      if (n % 10 === 0) expect(sample.unchecked(CONVINCING_EVERY_TIME)).toEqual([]);
    }
    expect(sample.size).toBe(5000);
  });

  test("is not one that is checked, ignored, or in the old row", () => {
    const rows = malos(30).map((id) => ({
      op: "u",
      before: { ZZ_ALT: id },
      after: { malo_id: id, ZZ_A: id, ZZ_B: id, historie: [{ ZZ_C: id }], ZZ_D: id },
    }));
    expect(gapsIn(rows, { ZZ_A: "malo", ZZ_B: "ignore", historie: "ignore" }).unchecked).toEqual({
      ZZ_D: "malo",
    });
  });

  test("comes with the exceptions that keep its entry off other fields of its name", () => {
    const rows = malos(30).map((id, n) => ({
      nr: id,
      haus: { nr: `${n}a` },
      von: { nr: inventId(random, "mp") },
    }));
    expect(gapsIn(rows).unchecked).toEqual({ nr: "malo", "haus.nr": "ignore", "von.nr": "mp" });
  });

  test("gets a type that suits all of a table that is sorted by kind", () => {
    const rows = ["malo", "melo"].flatMap((type) => times(200, () => ({ ZZ_A: inventId(random, type) })));
    expect(gapsIn(rows).unchecked).toEqual({ ZZ_A: "lokation" });
  });

  test("is noticed in the middle of a long input, in every second record", () => {
    const middle = malos(50_000).map((id, n) => (n % 2 ? { malo_id: MALO, ZZ_A: id } : { malo_id: MALO }));
    expect(gapsIn([...plain(20_000), ...middle, ...plain(20_000)]).unchecked).toEqual({ ZZ_A: "malo" });
  });

  test("is noticed among thousands of names that are data", () => {
    const word = () => times(8, () => String.fromCharCode(97 + Math.floor(random() * 26))).join("");
    const rows = malos(12).map((id) => ({
      ...Object.fromEntries(times(600, () => [word(), "x"])),
      ZZ_A: id,
    }));
    expect(gapsIn(rows).unchecked).toEqual({ ZZ_A: "malo" });
  });

  test("is noticed in one large record", () => {
    const liste = malos(20_000).map((id) => ({ ort: "Köln", ZZ_A: id }));
    expect(gapsIn([{ liste }]).unchecked).toEqual({ "liste.ZZ_A": "malo" });
  });
});

test("a sample takes a small share of many records, and hardly any of large ones", () => {
  const taken = (count, value) => {
    const [sample, record] = [new Sample(judgeSchema.parse({}), schemas), recordOf(value)];
    for (let n = 0; n < count; n++) sample.offer(record);
    return sample.size;
  };
  expect(taken(1_000_000, { ZZ_A: MALO })).toBeLessThan(600);
  expect(taken(900, { text: "x".repeat(1_000_000) })).toBe(1);
});

describe("a configured field", () => {
  const fields = { "netz.code": "mp", gone: "ignore" };

  test("is named where no record has it, and deletes and unreadable records do not count", () => {
    const rows = [null, "{broken", { op: "d", before: {}, after: null }, { netz: { partner: { code: MP } } }];
    expect(gapsIn(rows, fields).unmatched).toMatchObject([{ path: "netz.code", records: 1 }]);
    expect(gapsIn(rows.slice(0, 3), fields).unmatched).toEqual([]);
  });

  test("is not named where one record in 50,000 has it", () => {
    expect(gapsIn([...plain(33_333), { netz: { code: MP } }, ...plain(16_666)], fields).unmatched).toEqual(
      [],
    );
  });

  test("is not named where a longer path takes its place", () => {
    expect(gapsIn([{ netz: { code: MP } }], { ...fields, code: "malo" }).unmatched).toEqual([]);
  });
});

describe("the gate's watch", () => {
  const AVRO_MAP = {
    type: "record",
    name: "Row",
    fields: [
      { name: "je", type: { type: "map", values: "string" } },
      { name: "ZZ_A", type: "string" },
    ],
  };
  const PROTO_MAP = 'syntax = "proto3"; message Row { map<string, string> je = 1; string ZZ_A = 2; }';

  function watchFor(fields = {}, formatOf = schemas) {
    const [rules, logs] = [judgeSchema.parse({ fields }), []];
    const watch = new CoverageWatch(formatOf);
    const review = new GapReview({ warn: (subject, msg) => logs.push({ ...subject, msg }) });
    const after = (values, topic = "t") => {
      feed(watch.of(topic, "t.*", rules), rules, values, formatOf);
      return review.of(watch.observe(10)).find((gaps) => gaps.topic === topic);
    };
    return { after, logs };
  }

  test("names a field while it holds identifiers, and logs it once", () => {
    const { after, logs } = watchFor();
    const [holding, shown] = [malos(40).map((ZZ_A) => ({ ZZ_A })), [{ field: "ZZ_A", type: "malo" }]];
    expect(after(plain(5000)).unchecked).toEqual([]);
    expect(after(holding).unchecked).toEqual(shown);
    expect(after([]).unchecked).toEqual(shown);
    expect(after(times(60, () => ({ ZZ_A: "leer" }))).unchecked).toEqual([]);
    expect(after(holding).unchecked).toEqual(shown);
    expect(logs).toMatchObject([{ topic: "t", field: "ZZ_A", idType: "malo" }]);
  });

  test("names a configured field while records lack it, and learns how rare it is", () => {
    const { after, logs } = watchFor({ ZZ_A: "melo" });
    const one = [{ ZZ_A: MELO }];
    expect(after([...times(500, () => null), ...plain(99)]).unmatched).toEqual([]);
    expect(after(plain(201)).unmatched).toEqual(["ZZ_A"]);
    expect(after([...one, ...plain(2000)]).unmatched).toEqual([]);
    expect(after(plain(1500)).unmatched).toEqual(["ZZ_A"]);
    expect(logs).toMatchObject([
      { field: "ZZ_A", msg: expect.stringContaining("none of the last 300 records") },
    ]);
  });

  test("does not miss in one topic of a pattern what another has", () => {
    const { after } = watchFor({ ZZ_A: "melo" });
    after(
      times(10, () => ({ ZZ_A: MELO })),
      "t1",
    );
    expect(after(plain(5000), "t2").unmatched).toEqual([]);
  });

  test.each([
    ["an identifier", () => MALO],
    ["an identifier with few digits", () => "10YDE-EON------1"],
    ["an e-mail address", () => "erika@example.org"],
    ["a link", () => "https://example.org/erika"],
    ["a UUID", () => "abcdefab-abcd-abcd-abcd-abcdefabcdef"],
    ["a customer's number", () => "K-4711"],
    ["a person's name", () => "Erika Mustermann"],
    ["one of many words", (n) => `mustermann${"abcdefghijkl"[n % 12]}`],
  ])("keeps %s that is a key out of logs and labels", (_, key) => {
    const { after, logs } = watchFor();
    const gaps = after(malos(240).map((id, n) => ({ a: { [key(n)]: id }, b: { [key(n)]: { ZZ_B: id } } })));
    expect(gaps.unchecked).not.toEqual([]);
    for (const { field } of gaps.unchecked) expect(["(map)", "ZZ_B"]).toContain(field);
    expect(JSON.stringify(logs)).not.toContain(key(0).slice(0, 5));
  });

  test.each([
    [
      "Avro",
      { schemaType: "AVRO", schema: JSON.stringify(AVRO_MAP) },
      (row) => avsc.Type.forSchema(AVRO_MAP).toBuffer(row),
    ],
    ["Protobuf", { schemaType: "PROTOBUF", schema: PROTO_MAP }, (row) => asProtobuf(row, PROTO_MAP)],
  ])("keeps the key of a map in %s out of logs and labels", (_, schema, write) => {
    const format = formatFor({ ...schema, referenced: [] });
    const { after, logs } = watchFor({}, () => format);
    const gaps = after(malos(20).map((id) => framed(1, write({ je: { mustermann: id }, ZZ_A: id }))));
    expect(gaps.unchecked.map(({ field }) => field)).toEqual(["(map)", "ZZ_A"]);
    expect(JSON.stringify(logs)).not.toContain("mustermann");
  });

  test("keeps a name that only one record has out of logs and labels", () => {
    expect(watchFor().after([{ mustermann: malos(30) }]).unchecked).toEqual([
      { field: "(map)", type: "malo" },
    ]);
  });
});
