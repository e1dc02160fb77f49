import fc from "fast-check";

/** Quick and the same every time. FUZZ_RUNS and FUZZ_SEED make it longer and different. */
const settings = (share) => ({
  numRuns: Math.ceil(share * Number(process.env.FUZZ_RUNS ?? 1500)),
  seed: Number(process.env.FUZZ_SEED ?? 1),
});

export const fuzz = (arbitrary, check, share = 1) =>
  fc.assert(fc.property(arbitrary, check), settings(share));

export const fuzzAsync = (arbitrary, check, share = 1) =>
  fc.assert(fc.asyncProperty(arbitrary, check), settings(share));

/** Well-formed bytes with a few cut, changed or added, often for one of the format's own `marks`. */
export function damaged(wellFormed, marks = "\x00\x01\x7f\x80\xff") {
  const byte = fc.oneof(fc.constantFrom(...Buffer.from(marks, "latin1")), fc.nat(255));
  const edit = fc.tuple(
    fc.noBias(fc.nat(100_000)),
    fc.constantFrom(0, 1, 1, 2, 100_000),
    fc.array(byte, { maxLength: 2 }),
  );
  return fc.tuple(wellFormed, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([bytes, edits]) =>
    edits.reduce((before, [place, cut, added]) => {
      const at = place % (before.length + 1);
      return Buffer.concat([before.subarray(0, at), Buffer.from(added), before.subarray(at + cut)]);
    }, bytes),
  );
}
