/** Looks at four bytes at a time, which makes the hottest loops of the JSON and EDIFACT readers about twice as quick. */

let memory: ArrayBufferLike | undefined;
let view: DataView;

/** A view of all the memory that `bytes` lie in. The records of a batch share one. */
export function viewAround({ buffer }: Buffer): DataView {
  if (buffer !== memory) {
    memory = buffer;
    view = new DataView(buffer);
  }
  return view;
}

/** At least four bytes as words. The last word overlaps the one before, unless the length divides by four. */
export function wordsOf(bytes: Buffer): Int32Array {
  const count = Math.ceil(bytes.length / 4);
  return Int32Array.from({ length: count }, (_, word) =>
    bytes.readInt32LE(Math.min(4 * word, bytes.length - 4)),
  );
}

/** Whether the bytes from `start` to `end` are those that `words` were made of, given that they are as many. */
export function hasWords(view: DataView, start: number, end: number, words: Int32Array): boolean {
  const last = words.length - 1;
  for (let word = 0; word < last; word++)
    if (view.getInt32(start + 4 * word, true) !== words[word]) return false;
  return view.getInt32(end - 4, true) === words[last];
}

/** Where the first quote, backslash or control character is; or else one of the last three places, or `end`. */
export function afterPlainText(view: DataView, start: number, end: number): number {
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = view.getInt32(at, true);
    // Subtracting sets the top bit of a byte that is too small. Only bytes above the first such can be marked wrongly.
    const small =
      (word - 0x20202020) | ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101);
    const marks = small & ~word & 0x80808080;
    if (marks !== 0) return at + ((31 - Math.clz32(marks & -marks)) >> 3);
  }
  return at;
}

/** Where the first of these two bytes is; or else one of the last three places, or `end`. A -1 stops at 0xff. */
export function beforeEither(view: DataView, start: number, end: number, one: number, other: number): number {
  const ones = Math.imul(one & 0xff, 0x01010101);
  const others = Math.imul(other & 0xff, 0x01010101);
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = view.getInt32(at, true);
    const a = word ^ ones;
    const b = word ^ others;
    const marks = (((a - 0x01010101) & ~a) | ((b - 0x01010101) & ~b)) & 0x80808080;
    if (marks !== 0) return at + ((31 - Math.clz32(marks & -marks)) >> 3);
  }
  return at;
}
