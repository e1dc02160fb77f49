/** Longer than any identifier, and short enough for the arithmetic to be quick. */
const MOST_BYTES = 64;

/** Spells out a decimal as Avro and Kafka Connect store it: big-endian two's complement, and a scale. */
export function decimalText(unscaled: Buffer, scale: number): string {
  const bytes = unscaled.subarray(0, MOST_BYTES);
  const number =
    bytes.length === 0 ? 0n : BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString("hex")}`));
  const places = Math.min(Math.abs(scale), MOST_BYTES);
  if (scale <= 0) return `${number}${"0".repeat(places)}`;
  const digits = `${number < 0n ? -number : number}`.padStart(places + 1, "0");
  return `${number < 0n ? "-" : ""}${digits.slice(0, -places)}.${digits.slice(-places)}`;
}

/** A float holds seven digits. Written with an exponent, it shows that the others are lost. */
export const floatText = (value: number): string =>
  Math.abs(value) < 2 ** 24 ? `${value}` : value.toExponential(6);
