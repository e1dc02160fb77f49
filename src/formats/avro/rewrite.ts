import type { Field } from "../field.ts";
import type { Rewrite } from "../format.ts";

/** A long that is not negative. */
function longBytes(value: bigint): Buffer {
  const bytes: number[] = [];
  let rest = value << 1n;
  for (; rest >= 0x80n; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return Buffer.from([...bytes, Number(rest)]);
}

/** A block that states its size in bytes has a negative, and so odd, count. That size would no longer be right. */
function isInSizedBlock({ parent }: Field<unknown>): boolean {
  return (
    parent !== undefined &&
    ((parent.kind === "array" && ((parent.bytes[parent.start] ?? 0) & 1) === 1) || isInSizedBlock(parent))
  );
}

/** Strings, with their length in front, and longs. */
export const rewriteAvro: Rewrite = (field, value) => {
  const { kind, text, bytes, start, end } = field;
  if (isInSizedBlock(field)) return undefined;
  if (kind === "text" && text === undefined) {
    const length = longBytes(BigInt(end - start)).length;
    return {
      start: start - length,
      end,
      bytes: Buffer.concat([longBytes(BigInt(Buffer.byteLength(value))), Buffer.from(value)]),
    };
  }
  // A value that fits an int may be one, and an int cannot hold an identifier.
  const isLong =
    kind === "number" &&
    /^\d+$/.test(text ?? "") &&
    BigInt(text ?? 0) >= 2n ** 31n &&
    longBytes(BigInt(text ?? 0)).equals(bytes.subarray(start, end));
  return isLong && /^[1-9]\d{0,17}$/.test(value)
    ? { start, end, bytes: longBytes(BigInt(value)) }
    : undefined;
};
