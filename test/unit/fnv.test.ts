import { expect, test } from "vitest";
import { fnvOfBytes, fnvOfText } from "../../src/rules/fnv.ts";

test("bytes and ASCII text hash as FNV-1a does", () => {
  expect([fnvOfBytes(Buffer.from(" foobar "), 1, 7) >>> 0, fnvOfText("foobar") >>> 0]).toEqual([
    0xbf9cf968, 0xbf9cf968,
  ]);
});

test.each(["", "Teilnetz Süd", "a😀b", "\ud83da"])(
  "%j hashes by code points, as in stored memories",
  (text) => {
    const step = (hash, character) => Math.imul(hash ^ character.codePointAt(0), 0x01000193);
    expect(fnvOfText(text) >>> 0).toBe([...text].reduce(step, 0x811c9dc5) >>> 0);
  },
);
