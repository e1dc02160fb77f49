import { expect, test } from "vitest";
import { corpusText } from "../support/corpus.ts";
import { findingsOf, throughGate } from "../support/gate.ts";

test("real rows of the Marktstammdatenregister pass the gate, but for two made-up MP-IDs", async () => {
  const rows = ["2021-11", "2022-05", "2022-12"].flatMap((month) =>
    JSON.parse(corpusText(`records/mastr/storage_10mw_${month}.json`)),
  );
  const { gate, valid, dead } = await throughGate(
    rows.map((row) => ({ key: row.EinheitMastrNummer, value: row })),
    { topic: { partitions: 3 } },
  );

  expect([valid.length, dead.length]).toEqual([80, 6]);
  const faults = dead.flatMap((record) =>
    findingsOf(record).map(({ path, value, code }) => `${record.key} ${path} ${value} ${code}`),
  );
  expect(new Set(faults)).toEqual(
    new Set([
      "SEE935506652999 Einsatzverantwortlicher 0000000000000 placeholder",
      "SEE976927444749 Einsatzverantwortlicher 1234567891234 check-digit",
    ]),
  );
  await expect.poll(() => gate.metric("identifiers_total", { id_type: "mastr", result: "valid" })).toBe(361);
  expect(await gate.metric("identifiers_total", { id_type: "eic", result: "valid" })).toBe(9);
  expect(await gate.metric("identifiers_total", { id_type: "mp" })).toBe(57);
});
