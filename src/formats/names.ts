import type { Tags } from "./tags.ts";
import { decodeText } from "./text.ts";

export interface Name<M> {
  readonly text: string;
  /** What the caller makes of the name. Undefined: do not report the field. */
  readonly meaning: M | undefined;
  /** Whether the items of an array of this name are reported too. */
  readonly withItems?: boolean;
  /** Where a JSON Schema describes this object: its fields' names, with their tags. */
  readonly members?: ReadonlyMap<string, Name<M>>;
}

/** A text that begins like this is reported whatever its name: it is a link that may hold an identifier. */
export const LINK = "bo4e:";

interface Entry<M> extends Name<M> {
  readonly bytes: Uint8Array;
  readonly next: Entry<M> | undefined;
}

const BUCKETS = 4096;
/** Some records use data as names, so what is remembered has to be bounded. */
const MOST_NAMES = 2 * BUCKETS;
const MOST_IN_A_BUCKET = 8;
const LONGEST_NAME = 200;

/** Asks the caller what each field name means, and remembers the answer by the name's bytes. */
export class Names<M> {
  /** The name of the record itself. */
  readonly none: Name<M>;
  private readonly interpret: (text: string, tags?: Tags) => M | undefined;
  private readonly wantsItems: (meaning: M) => boolean;
  private readonly buckets = new Array<Entry<M> | undefined>(BUCKETS).fill(undefined);
  private size = 0;

  constructor(
    interpret: (text: string, tags?: Tags) => M | undefined,
    wantsItems: (meaning: M) => boolean = () => true,
  ) {
    this.wantsItems = wantsItems;
    this.interpret = interpret;
    this.none = this.of("");
  }

  of(text: string, tags?: Tags): Name<M> {
    const meaning = this.interpret(text, tags);
    return { text, meaning, withItems: meaning !== undefined && this.wantsItems(meaning) };
  }

  /** Makes no string for a name that it has seen before. */
  at(bytes: Buffer, start: number, end: number): Name<M> {
    const length = end - start;
    if (length === 0) return this.of("");
    const sample = ((bytes[start] as number) * 31 + (bytes[start + (length >> 1)] as number)) * 31;
    const bucket = ((sample + (bytes[end - 1] as number)) * 31 + length) & (BUCKETS - 1);

    let chain = 0;
    for (let entry = this.buckets[bucket]; entry; entry = entry.next, chain++) {
      const known = entry.bytes;
      if (known.length !== length) continue;
      let at = 0;
      while (at < length && known[at] === bytes[start + at]) at++;
      if (at === length) return entry;
    }

    const name = this.of(decodeText(bytes, start, end));
    if (length > LONGEST_NAME || chain >= MOST_IN_A_BUCKET) return name;
    if (++this.size > MOST_NAMES) {
      this.buckets.fill(undefined);
      this.size = 1;
    }
    const { text, meaning, withItems } = name;
    const entry = {
      text,
      meaning,
      withItems,
      bytes: new Uint8Array(bytes.subarray(start, end)),
      next: this.buckets[bucket],
    };
    this.buckets[bucket] = entry;
    return entry;
  }
}
