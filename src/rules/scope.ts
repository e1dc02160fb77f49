/** Where a waiver or a correction holds: everywhere, in one input topic, or for one object. */

export interface Scope {
  /** Unset: in every topic. */
  readonly topic?: string | undefined;
  /** A `keyName`. Unset: for every key. */
  readonly key?: string | undefined;
}

export interface Scoped extends Scope {
  /** What it is about: a `waiverKey`, a `correctionKey` or a `targetKey`. */
  readonly about: string;
  /** `2026-03-31`, in Germany. */
  readonly lastDay: string;
}

/** The record that is being judged. One from a file has no topic, so only what holds everywhere applies to it. */
export interface Subject {
  readonly topic?: string | undefined;
  readonly key?: Buffer | null | undefined;
}

/** Bytes that are no UTF-8, a control character, a blank at either end, or what a spreadsheet takes for a formula. */
const NOT_PLAIN = /^(?:$|[\s=+\-@']|base64:)|[\p{C}\p{Zl}\p{Zp}\ufffd]|\s$/u;

/** A key as text that names no other key and survives a table: the key itself, or `base64:` and its bytes. */
export function keyName(key: Buffer): string {
  const text = key.toString();
  return NOT_PLAIN.test(text) ? `base64:${key.toString("base64")}` : text;
}

/** The `keyName` of a key that a person has written, as its text or as `base64:` and its bytes. */
export const keyNameIn = (text: string): string => keyName(keyNamed(text));

export function keyNamed(text: string): Buffer {
  const encoded = /^base64:([A-Za-z0-9+/]*={0,2})$/.exec(text)?.[1];
  return encoded === undefined ? Buffer.from(text) : Buffer.from(encoded, "base64");
}

/** A topic's name has no blank, and a `keyName` is never empty. */
const scopeKey = (topic = "", key = "") => `${topic} ${key}`;

/** A look-up costs the same however many objects have the same value, as they do with a placeholder. */
export class ScopedTable<T extends Scoped> implements Iterable<T> {
  readonly size: number;
  private readonly byAbout = new Map<string, Map<string, T>>();

  /** Of two entries about the same thing in the same scope, `prefer` says whether the later one counts. */
  constructor(entries: Iterable<T> = [], prefer: (later: T, earlier: T) => boolean = () => true) {
    let size = 0;
    for (const entry of entries) {
      const byScope = this.byAbout.get(entry.about) ?? new Map<string, T>();
      this.byAbout.set(entry.about, byScope);
      const scope = scopeKey(entry.topic, entry.key);
      const earlier = byScope.get(scope);
      if (!earlier) size++;
      if (!earlier || prefer(entry, earlier)) byScope.set(scope, entry);
    }
    this.size = size;
  }

  /** The entries that hold for the subject, from the narrowest scope to the widest. */
  find(about: string, subject: Subject): T[] {
    const byScope = this.byAbout.get(about);
    if (!byScope) return [];
    const { topic, key } = subject;
    const topics = topic === undefined ? [undefined] : [topic, undefined];
    return (key ? [keyName(key), undefined] : [undefined]).flatMap((name) =>
      topics.flatMap((one) => byScope.get(scopeKey(one, name)) ?? []),
    );
  }

  *[Symbol.iterator](): Iterator<T> {
    for (const byScope of this.byAbout.values()) yield* byScope.values();
  }
}
