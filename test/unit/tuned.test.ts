/** Code that remembers or takes a short cut, each against the plain way to the same answer. */
import { isUtf8 } from "node:buffer";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { judgeSchema } from "../../src/config/schema.ts";
import { afterPlainText } from "../../src/formats/four-bytes.ts";
import { json } from "../../src/formats/json.ts";
import { Names } from "../../src/formats/names.ts";
import { isNotable, NOTABLE } from "../../src/formats/notable.ts";
import { decodeText } from "../../src/formats/text.ts";
import { headerBlock, WireRecord } from "../../src/kafka/codec/record.ts";
import { borrow, giveBack } from "../../src/kafka/codec/spare-buffers.ts";
import { VarintReader, varintSize, writeVarint } from "../../src/kafka/codec/varint.ts";
import { FrameReader } from "../../src/kafka/frames.ts";
import { annotationBlock, annotations } from "../../src/routing/headers.ts";
import { buildJudge } from "../../src/rules/judge.ts";
import { fold, foldedValue, lowerCaseValue } from "../../src/rules/spelling.ts";
import { Tally } from "../../src/telemetry/tally.ts";
import { damaged, fuzz } from "../support/fuzz.ts";
import { leavesRead } from "../support/leaves.ts";
import { BAD_MALO, MALO, MELO, MP } from "../support/records.ts";

const bytes = (options) => fc.uint8Array(options).map((array) => Buffer.from(array));

test("a JSON reader that expects the keys of the last record reads as a fresh one does", () => {
  const reader = () => json(new Names(() => true), { depth: 64, values: 1e6 });
  const outcome = (read, record) => {
    // Within other bytes, as a record lies in its batch.
    const inBatch = Buffer.concat([Buffer.from('"x'), record, Buffer.from('ab":"c"}')]).subarray(2, -8);
    try {
      return leavesRead(read(inBatch, 0));
    } catch (error) {
      return error.problem;
    }
  };
  const usual = Buffer.from('{"a":1,"ab":"c","abcdefg":{"ab":"text ä","abcdefgh":[{"":"\\n"}]},"größe":"x"}');
  const warm = reader();
  fuzz(damaged(fc.constant(usual), '{}",:\\ abcg'), (record) => {
    warm(usual, 0);
    expect(outcome(warm, record)).toEqual(outcome(reader(), record));
  });
});

test("four bytes at a time find the mark that one at a time finds", () => {
  const near = fc.constantFrom(
    0,
    0x1f,
    0x20,
    0x21,
    0x22,
    0x23,
    0x5b,
    0x5c,
    0x5d,
    0x7f,
    0x80,
    0xa2,
    0xdc,
    0xff,
  );
  fuzz(fc.array(fc.oneof(near, fc.nat(255)), { maxLength: 20 }), (text) => {
    const mark = text.findIndex((byte) => byte < 0x20 || byte === 0x22 || byte === 0x5c);
    const whole = text.length - (text.length % 4);
    const found = afterPlainText(new DataView(Uint8Array.from(text).buffer), 0, text.length);
    expect(found).toBe(mark >= 0 && mark < whole ? mark : whole);
  });
});

test("a short text that is made by hand is the one that the libraries decode", () => {
  const byte = fc.oneof({ arbitrary: fc.nat(0x7f), weight: 9 }, fc.constantFrom(0x7f, 0x80, 0xc3, 0xa4));
  fuzz(
    fc.tuple(fc.array(byte, { maxLength: 16, size: "max" }), bytes({ maxLength: 16, size: "max" })),
    ([codes, after]) => {
      const text = Buffer.from(codes);
      expect(decodeText(Buffer.from([0xff, ...codes, ...after]), 1, 1 + codes.length)).toBe(
        iconv.decode(text, isUtf8(text) ? "utf8" : "windows-1252"),
      );
    },
  );
});

test("a word that is looked up by its bytes is spelt as it would be afresh", () => {
  fuzz(fc.oneof(fc.constantFrom("Strom", "GAS"), fc.string({ unit: "grapheme", maxLength: 8 })), (word) => {
    const field = { bytes: Buffer.from(`"${word}"`), start: 1, end: 1 + Buffer.byteLength(word) };
    for (const same of [field, { ...field, text: word }])
      expect([foldedValue(same), lowerCaseValue(same)]).toEqual([fold(word), word.toLowerCase()]);
  });
});

test("the first sign of a text rules out none that the pattern takes for notable", () => {
  const texts = Array.from({ length: 0x10000 }, (_, code) => String.fromCharCode(code)).flatMap((first) =>
    ["", "{", "o4e:", "NH"].map((rest) => first + rest),
  );
  expect(["", ...texts].filter(isNotable)).toEqual(texts.filter((text) => NOTABLE.test(text)));
});

test("the remembered header and the running counts are those of each record by itself", () => {
  const judge = buildJudge(judgeSchema.parse({}), { schemas: () => "no-registry" });
  const id = fc.constantFrom({ malo: MALO }, { malo: BAD_MALO }, { mpId: MP }, { meloId: MELO });
  fuzz(
    fc.array(fc.array(id, { maxLength: 25 })),
    (records) => {
      const verdicts = records.map((ids) => judge({ value: Buffer.from(JSON.stringify({ ids })) }));
      const [tally, counts] = [new Tally(), new Map()];
      for (const verdict of verdicts) {
        expect(annotationBlock(verdict, "counts")).toEqual(headerBlock(annotations(verdict, "counts")));
        tally.add(verdict, false);
        for (const { type, result } of verdict.ids) {
          counts.set(type, counts.get(type) ?? { valid: 0, warning: 0, invalid: 0 });
          counts.get(type)[result]++;
        }
      }
      expect(tally.identifiers).toEqual(counts);
    },
    0.2,
  );
});

test("varints of every size are written as zigzag says, and read back", () => {
  fuzz(
    fc.oneof(fc.integer({ min: -9000, max: 9000 }), fc.integer({ min: -(2 ** 51), max: 2 ** 51 })),
    (value) => {
      const expected = [];
      let rest = (BigInt(value) << 1n) ^ (BigInt(value) >> 63n);
      for (; rest >= 128n; rest >>= 7n) expected.push(Number(rest & 127n) | 128);
      expected.push(Number(rest));
      const written = Buffer.alloc(12);
      expect([...written.subarray(0, writeVarint(written, 0, value))]).toEqual(expected);
      expect([varintSize(value), new VarintReader(written, 0).varint()]).toEqual([expected.length, value]);
    },
  );
});

test("a record that is copied with more headers is the record that has them all", () => {
  const header = fc.record({ key: fc.string({ unit: "grapheme" }), value: fc.option(bytes()) });
  // The count takes a second byte from 64 on.
  const headers = fc.array(header, { maxLength: 50, size: "max" });
  fuzz(
    fc.tuple(fc.option(bytes()), headers, headers),
    ([value, own, added]) => {
      const target = Buffer.alloc(1 << 14);
      const end = WireRecord.of({ key: null, value, headers: own }, 0).copyTo(target, 3, added.length);
      const whole = WireRecord.of({ key: null, value, headers: [...own, ...added] }, 0);
      expect(Buffer.concat([target.subarray(3, end), headerBlock(added).bytes])).toEqual(whole.bytes);
      expect(whole.headers.map(({ key }) => `${key}`)).toEqual([...own, ...added].map(({ key }) => key));
    },
    0.1,
  );
});

test("a header that is found by its bytes is the last one whose decoded name fits", () => {
  // Beside each end of the alphabet lies a sign that differs from another just as a capital does.
  const letter = fc.constantFrom(..."aAzZ@`[{_");
  const names = fc.array(fc.string({ unit: fc.oneof(letter, fc.constantFrom("Á", "á")), maxLength: 2 }));
  fuzz(fc.tuple(names, fc.string({ unit: letter, maxLength: 2 })), ([keys, name]) => {
    const headers = keys.map((key, at) => ({ key: Buffer.from(key, "latin1"), value: Buffer.from([at]) }));
    const record = WireRecord.of({ key: null, value: null, headers }, 0);
    expect([record.header(name), record.header(name, true)]).toEqual([
      headers[keys.lastIndexOf(name)]?.value,
      headers[keys.findLastIndex((key) => key.toLowerCase() === name.toLowerCase())]?.value,
    ]);
  });
});

test("answers come out whole, however the socket cuts them", () => {
  const framed = (body) => Buffer.concat([Buffer.from([0, 0, body.length >> 8, body.length]), body]);
  const frames = fc.array(bytes({ minLength: 1, maxLength: 300 }).map(framed));
  fuzz(
    fc.tuple(frames, fc.integer({ min: 1, max: 400 })),
    ([sent, most]) => {
      const received = [];
      const reader = new FrameReader((frame) => received.push(frame), expect.unreachable);
      const stream = Buffer.concat(sent);
      for (let at = 0; at < stream.length; ) {
        const count = stream.copy(reader.buffer(), 0, at, at + most);
        reader.callback(count);
        at += count;
      }
      expect(received).toEqual(sent);
    },
    0.2,
  );
});

test("a buffer is lent again once, however often it is given back, and a stranger's never", () => {
  const [own, strangers] = [borrow(100_000), Buffer.alloc(1 << 17)];
  for (const buffer of [own, own.subarray(5), strangers]) giveBack(buffer);
  const next = [borrow(100_000), borrow(100_000)].map(({ buffer }) => buffer);

  expect(next.map((memory) => memory === own.buffer)).toEqual([true, false]);
  expect(next.includes(strangers.buffer)).toBe(false);
});
