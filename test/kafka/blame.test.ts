import { expect, test } from "vitest";
import { throughGate } from "../support/gate.ts";
import { BAD_MALO, bad, good, MALO, MP, times } from "../support/records.ts";

const OTHER_MP = "9900259000002";

async function countsBy(gate, name, label, records) {
  await expect.poll(() => gate.metric("records_total")).toBe(records.length);
  const counts = {};
  for (const line of await gate.samples(name)) {
    const value = new RegExp(`${label}="(.*?)"[,}]`).exec(line)[1];
    counts[value] = (counts[value] ?? 0) + Number(line.split(" ").at(-1));
  }
  return counts;
}

test("errors are counted by field, and no name that holds an identifier becomes a label", async () => {
  const link = `bo4e://Marktlokation/${BAD_MALO}`;
  const records = [
    good(MALO),
    ...times(2, () => bad(MALO)),
    good(BAD_MALO),
    { value: { marktlokationsId: MALO, partner: [{ mpId: "9900357000004" }, { mpId: "990035700000" }] } },
    { value: { marktlokationsId: MALO, [link]: 1, [MALO]: link, [`${MALO}MastrNummer`]: "SEE1" } },
    { value: { anderes: 1 } },
    { value: "{" },
  ];
  const { gate } = await throughGate(records, {
    route: { key: "malo", fields: { marktlokationsId: { type: "malo", required: true } } },
  });

  expect(await countsBy(gate, "field_faults_total", "field", records)).toEqual({
    marktlokationsId: 3,
    "(key)": 1,
    mpId: 2,
    "(link)": 2,
    "*MastrNummer": 1,
    none: 1,
  });
  expect(await gate.metric("field_faults_total", { field: "mpId", id_type: "mp" })).toBe(2);
  expect(await gate.samples("source_faults_total")).toEqual([]);
  expect(await (await gate.get("/metrics")).text()).not.toContain(MALO.slice(0, 10));
});

test("faulty records are counted by a header, and senders past the cap as other", async () => {
  const from = (sender) => ({ headers: [["sender", sender]] });
  const records = [
    good("a", from("clean")),
    ...["sap", "crm\u001b[2J", "sap", "third", "fourth"].map((sender) => bad("b", from(sender))),
    bad("c"),
    { value: "{", ...from("sap") },
  ];
  const { gate } = await throughGate(records, {
    route: { source: { header: "sender" } },
    metrics: { maxSources: 2, maxFields: 0 },
  });

  expect(await countsBy(gate, "source_faults_total", "source", records)).toEqual({
    sap: 3,
    "crm\ufffd[2J": 1,
    other: 2,
    none: 1,
  });
  expect(await countsBy(gate, "field_faults_total", "field", records)).toEqual({ other: 6, none: 1 });
});

test.each([
  ["absender.code", { empfaenger: { code: OTHER_MP }, absender: { code: MP }, malo: BAD_MALO }],
  ["absender.code", { "absender.code": Number(MP), malo: BAD_MALO }],
  ["absender", { op: "u", before: { absender: OTHER_MP }, after: { absender: MP, malo: BAD_MALO } }],
  ["absender", { op: "c", absender: MP, after: { malo: BAD_MALO } }],
  ["NAD+MS", `UNH+1+UTILMD:D:11A:UN:S2.1'NAD+MS+${MP}::293'LOC+Z16+${BAD_MALO}'UNT+4+1'`],
])("the sender is found in the field %s of %j", async (field, value) => {
  const { gate } = await throughGate([{ value }], { route: { source: { field } } });

  expect(await countsBy(gate, "source_faults_total", "source", [value])).toEqual({ [MP]: 1 });
});
