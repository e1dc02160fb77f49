/** The tables that lie in pages of words, against a plain Map. */
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROLE } from "../../src/cases/model/id-uses.ts";
import { Store } from "../../src/cases/store/store.ts";
import { fingerprintOf } from "../../src/state/fingerprint.ts";
import { ABSENT, KeyTable } from "../../src/state/key-table.ts";
import { tempFolder } from "../support/cli.ts";
import { seeded, times } from "../support/records.ts";

test("the key table tells keys apart as a Map does", () => {
  const table = new KeyTable({ words: 1, numbers: 1 });
  const slots = (create) => times(200_000, (n) => table.slotOf(Buffer.from(`key-${n}`), create));
  for (const found of [slots(true), slots(false)]) expect(found.every((slot, n) => slot === n)).toBe(true);
  expect(table.slotOf(Buffer.from("another"), false)).toBe(ABSENT);
});

test.each([
  ["temporary", () => undefined],
  ["kept", () => join(tempFolder(), "cases.db")],
])("a %s store keeps the objects and their IDs as a Map does", (_, fileOf) => {
  const [file, random] = [fileOf(), seeded(3)];
  const below = (count) => Math.floor(random() * count);
  const keys = ["", "\0", "ä", ...times(6000, (n) => `${"x".repeat(n % 100)}${n}`)];
  const nameOf = (key) => fingerprintOf(Buffer.from(key));
  const model = new Map();
  let store = new Store(file);

  for (let offset = 0; offset < 20_000; offset++) {
    const key = keys[below(keys.length)];
    const bytes = Buffer.from(key);
    const slot = store.objects.add("input", nameOf(key), undefined, { bytes, start: 0, end: bytes.length });
    const latest = {
      topic: "input",
      partition: below(5000),
      offset: 2 ** 40 + offset,
      timestamp: 1e12 + offset,
    };
    const uses = [
      { id: `malo:${below(400)}`, role: ROLE.owns },
      { id: `melo:Ä${below(900)}`, role: ROLE.refers },
    ].slice(below(3));
    store.objects.setLatest(slot, latest.partition, latest.offset, latest.timestamp);
    store.ids.setUses(slot, uses, 0);
    model.set(key, { latest, uses });
    if (random() < 0.005) store.commit();
  }
  store.commit();
  if (file) {
    store.close();
    store = new Store(file);
  }

  const { objects, ids } = store;
  const byId = (a, b) => a.id.localeCompare(b.id);
  const stored = [...model.keys()].map((key) => {
    const slot = objects.find("input", nameOf(key));
    return [
      `${objects.keyOf(slot)}`,
      { latest: objects.latest(slot), uses: ids.usesOf(slot).toSorted(byId) },
    ];
  });
  expect(new Map(stored)).toEqual(model);
  const keysOf = (users) => Array.from(users, ({ object }) => `${objects.keyOf(object)}`).sort();
  const using = (id) =>
    [...model.keys()].filter((key) => model.get(key).uses.some((use) => use.id === id)).sort();
  expect(using("malo:7").length).toBeGreaterThan(1);
  for (let n = 0; n < 50; n++)
    expect([keysOf(ids.holders(`malo:${n}`)), keysOf(ids.referrers(`melo:Ä${n}`))]).toEqual([
      using(`malo:${n}`),
      using(`melo:Ä${n}`),
    ]);
  expect(objects.find("other", nameOf(keys[5]))).toBe(ABSENT);
  store.close();
});
