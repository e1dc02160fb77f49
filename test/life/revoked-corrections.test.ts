/** What a gate that remembers makes of an ID whose correction is revoked. */
import { expect, test } from "vitest";
import { correct, revoke, stored } from "../support/decisions.ts";
import { decisionsWith } from "../support/estate.ts";
import { installation } from "../support/installation.ts";
import { java } from "../support/java.ts";
import { A, B, C, ort } from "../support/objects.ts";
import { BAD_MALO } from "../support/records.ts";

test.each([
  ["remembered as it went out", true],
  ["learnt from the output", false],
])("an ID that only a revoked correction gave is forgotten, if it was %s", async (_, remember) => {
  const keys = ["revoked", "confirmed", "replaced", "extended"];
  const corrections = keys.map((key) => correct({ key }));
  const decisions = await decisionsWith(...corrections);
  const { pass, held, output } = await installation([], { decisions });
  await pass([...keys.map((key) => ort(key, BAD_MALO)), ort("confirmed", A)], { remember });

  const anew = [correct({ key: "replaced", to: C }), correct({ key: "extended" })];
  await java.produce(decisions, [...corrections.map((one) => revoke(one)), ...anew].map(stored));
  const later = [ort("replaced", BAD_MALO), ...keys.map((key) => ort(key, B)), ort("revoked", A)];
  await pass(later, { remember: true });

  const out = (await java.read(output)).map(
    ({ key, value }) => `${key} ${JSON.parse(value).marktlokationsId}`,
  );
  expect(out).toEqual([
    ...[...keys, "confirmed"].map((key) => `${key} ${A}`),
    `replaced ${C}`,
    `revoked ${B}`,
  ]);
  expect(await held()).toEqual(
    ["confirmed", "replaced", "extended", "revoked"].map((key) => `${key} id-changed`),
  );
});
