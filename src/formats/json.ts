/**
 * JSON, read in place. Written by hand because building an object for every record with `JSON.parse`
 * halves the gate's speed, rounds integers past 2^53 and loses the byte positions.
 * It accepts exactly what `JSON.parse` accepts, and a byte order mark.
 */
import type { Field } from "./field.ts";
import { type Format, type Limits, type Read, type Rewrite, Walk } from "./format.ts";
import type { Name, Names } from "./names.ts";
import { afterBlanks, afterByteOrderMark, decodeText, standsAt } from "./text.ts";

const QUOTE = 0x22;
const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const DOT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

const ESCAPE = /^\\(["\\/bfnrt]|u[0-9a-fA-F]{4})/;
const ESCAPE_SO_FAR = /^\\(u[0-9a-fA-F]{0,3})?$/;

/** Each method takes the position where its part begins, and returns the position after it. */
class JsonWalk<M> extends Walk<M> {
  /** Whether the last string held a backslash. */
  private escaped = false;
  /** The last key that was read. */
  private key: Name<M> = this.names.none;

  value(at: number, name: Name<M>, parent: Field<M> | undefined, index: number): number {
    this.count(1);
    const first = this.bytes[at];
    if (first === OPEN_OBJECT) return this.object(this.open("object", name, parent, index, at));
    if (first === OPEN_ARRAY) return this.array(this.open("array", name, parent, index, at));

    const wanted = name.meaning !== undefined;
    if (first === QUOTE) {
      const end = this.string(at);
      if (wanted || this.isLink(at + 1))
        this.add("text", name, parent, index, at + 1, end - 1, this.unescaped(at, end));
      return end;
    }
    const word = first === 0x6e ? "null" : first === 0x74 ? "true" : first === 0x66 ? "false" : undefined;
    const end = word ? this.word(at, word) : this.number(at);
    if (wanted) this.add(word === "null" ? word : word ? "boolean" : "number", name, parent, index, at, end);
    return end;
  }

  private object(object: Field<M>): number {
    const { bytes } = this;
    const { members } = object.name;
    let at = afterBlanks(bytes, object.start + 1);
    for (let more = bytes[at] !== CLOSE_OBJECT; more; ) {
      if (bytes[at] !== QUOTE) throw this.malformed(at);
      const end = this.nextKey(at);
      const name = members?.get(this.key.text) ?? this.key;
      at = afterBlanks(bytes, end);
      if (bytes[at] !== COLON) throw this.malformed(at);
      at = afterBlanks(bytes, this.value(afterBlanks(bytes, at + 1), name, object, -1));
      more = bytes[at] === COMMA;
      if (more) at = afterBlanks(bytes, at + 1);
    }
    if (bytes[at] !== CLOSE_OBJECT) throw this.malformed(at);
    object.end = at + 1;
    return object.end;
  }

  /** The records of a topic have their keys in the same order, so one comparison mostly does. */
  private nextKey(quote: number): number {
    const { bytes, key: previous } = this;
    const expected = previous.follower;
    if (expected?.bytes) {
      const close = quote + 1 + expected.bytes.length;
      if (close < bytes.length && bytes[close] === QUOTE && standsAt(bytes, quote + 1, expected.bytes)) {
        this.key = expected;
        return close + 1;
      }
    }
    const end = this.string(quote);
    const text = this.unescaped(quote, end);
    this.key = text === undefined ? this.names.at(bytes, quote + 1, end - 1) : this.names.of(text);
    if (this.key.bytes) previous.follower = this.key;
    return end;
  }

  private array(array: Field<M>): number {
    const { bytes } = this;
    let at = afterBlanks(bytes, array.start + 1);
    for (let index = 0, more = bytes[at] !== CLOSE_ARRAY; more; index++) {
      at = afterBlanks(bytes, this.value(at, array.name, array, index));
      more = bytes[at] === COMMA;
      if (more) at = afterBlanks(bytes, at + 1);
    }
    if (bytes[at] !== CLOSE_ARRAY) throw this.malformed(at);
    array.end = at + 1;
    return array.end;
  }

  private string(quote: number): number {
    const { bytes } = this;
    const { length } = bytes;
    this.escaped = false;
    for (let at = quote + 1; at < length; at++) {
      const byte = bytes[at] as number;
      if (byte > QUOTE && byte !== BACKSLASH) continue;
      if (byte === QUOTE) return at + 1;
      if (byte < 0x20) throw this.malformed(at);
      if (byte === BACKSLASH) at = this.escape(at) - 1;
    }
    throw this.malformed(length);
  }

  private escape(at: number): number {
    this.escaped = true;
    const next = this.bytes[at + 1];
    if (next === QUOTE || next === BACKSLASH || next === 0x6e || next === 0x2f) return at + 2;
    const ahead = this.bytes.toString("latin1", at, at + 6);
    const found = ESCAPE.exec(ahead);
    if (!found) throw this.malformed(ESCAPE_SO_FAR.test(ahead) ? at + ahead.length : at);
    return at + found[0].length;
  }

  private unescaped(quote: number, end: number): string | undefined {
    return this.escaped ? JSON.parse(decodeText(this.bytes, quote, end)) : undefined;
  }

  private number(start: number): number {
    const { bytes } = this;
    let at = bytes[start] === MINUS ? start + 1 : start;
    at = bytes[at] === ZERO ? at + 1 : this.digits(at);
    if (bytes[at] === DOT) at = this.digits(at + 1);
    if (bytes[at] !== 0x65 && bytes[at] !== 0x45) return at;
    return this.digits(bytes[at + 1] === PLUS || bytes[at + 1] === MINUS ? at + 2 : at + 1);
  }

  private digits(start: number): number {
    const { bytes } = this;
    let at = start;
    while (at < bytes.length && ((bytes[at] as number) ^ ZERO) < 10) at++;
    if (at === start) throw this.malformed(at);
    return at;
  }

  private word(start: number, word: string): number {
    for (let at = 0; at < word.length; at++) {
      if (this.bytes[start + at] !== word.charCodeAt(at)) throw this.malformed(start + at);
    }
    return start + word.length;
  }
}

/** `root` is the record's own name, which may bring the names of its members with it. */
export function jsonUnder<M>(root: Name<M>, names: Names<M>, limits: Limits): Read<M> {
  return (bytes, start) => {
    const walk = new JsonWalk("JSON", bytes, names, limits);
    const end = walk.value(afterBlanks(bytes, afterByteOrderMark(bytes, start)), root, undefined, -1);
    return walk.finish(afterBlanks(bytes, end));
  };
}

export const rewriteJson: Rewrite = ({ kind, start, end }, value) => {
  if (kind === "text") return { start, end, bytes: Buffer.from(JSON.stringify(value).slice(1, -1)) };
  const isNumber = kind === "number" && /^[1-9]\d*$/.test(value);
  return isNumber ? { start, end, bytes: Buffer.from(value) } : undefined;
};

export const json: Format = (names, limits) => jsonUnder(names.none, names, limits);
json.rewrite = rewriteJson;
