export const MALO = "41373559241";
export const BAD_MALO = "41373559242";
export const MP = "9900357000003";
export const MELO = "DE00056266802AO6G56M11SN51G21M24S";

export const good = (key, rest = {}) => ({ key, value: { marktlokationsId: MALO }, ...rest });
export const blank = (key, rest = {}) => ({ key, value: { malo: `${MALO} ` }, ...rest });
export const bad = (key, rest = {}) => ({ key, value: { marktlokationsId: BAD_MALO }, ...rest });

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export function framed(schemaId, payload) {
  const frame = Buffer.alloc(5);
  frame.writeInt32BE(schemaId, 1);
  return Buffer.concat([frame, Buffer.from(payload)]);
}

/** The same numbers for the same seed (mulberry32). */
export function seeded(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}
