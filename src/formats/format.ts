/** The one interface that every format meets: a record's bytes in, its named fields out. */
import type { Field } from "./field.ts";
import type { Name, Names } from "./names.ts";
import { beginsNotably } from "./notable.ts";

/**
 * Reads the record that begins at `start` and ends where `bytes` does. Returns the fields whose names mean
 * something to the caller, values in the order of the record. Throws `Unreadable`.
 * JSON and EDIFACT may be the text of another record's field, the `host`, and then take its place.
 */
export type Read<M> = (bytes: Buffer, start: number, host?: Field<M>) => Field<M>[];

/** Binds a format to one caller's names, so that whatever can be worked out ahead is done once. */
export interface Format {
  <M>(names: Names<M>, limits: Limits): Read<M>;
  /** The change of bytes that gives the field this value. Undefined where the field cannot take it. */
  rewrite?: Rewrite;
  /** Protobuf: the format of a payload whose message a header names. The empty name means the first. */
  ofMessage?: (name: string) => Format;
  /** It comes from a JSON Schema. */
  isJson?: boolean;
}

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly bytes: Buffer;
}

export type Rewrite = (field: Field<unknown>, value: string) => Edit | undefined;

export interface Limits {
  readonly depth: number;
  readonly values: number;
}

/** Why a record cannot be read, as its finding says it. */
export type ReadProblem =
  | { code: "undecodable"; reason: "syntax" | "cut-off" | "trailing-bytes"; format: string; byte: number }
  | { code: "undecodable"; reason: "unknown-schema" | "no-registry"; schemaId: number | string }
  | { code: "undecodable"; reason: "not-framed" | "open-quote" }
  | { code: "undecodable"; reason: "columns"; cells: number; columns: number }
  | { code: "too-large"; limit: keyof Limits | "recordBytes" | "findings"; maximum: number };

/** Not an `Error`: it is an answer about a record, it needs no stack, and it never quotes the record. */
export class Unreadable {
  readonly problem: ReadProblem;

  constructor(problem: ReadProblem) {
    this.problem = problem;
  }
}

/** What every reader keeps while it walks one record. */
export class Walk<M> {
  readonly fields: Field<M>[] = [];
  readonly bytes: Buffer;
  readonly names: Names<M>;
  private readonly format: string;
  private readonly limits: Limits;
  private values = 0;

  constructor(format: string, bytes: Buffer, names: Names<M>, limits: Limits) {
    this.format = format;
    this.bytes = bytes;
    this.names = names;
    this.limits = limits;
  }

  count(values: number): void {
    this.values += values;
    if (this.values > this.limits.values) throw this.past("values");
  }

  /** Begins an object or an array. The caller sets its `end`. */
  enter(
    kind: "object" | "array",
    name: Name<M>,
    parent: Field<M> | undefined,
    index: number,
    start: number,
  ): Field<M> {
    const depth = parent ? parent.depth + 1 : 0;
    if (depth >= this.limits.depth) throw this.past("depth");
    const { bytes } = this;
    return { kind, name, parent, index, depth, bytes, start, end: start, size: 0, text: undefined };
  }

  /** The same, and reports it if its name means something. */
  open(
    kind: "object" | "array",
    name: Name<M>,
    parent: Field<M> | undefined,
    index: number,
    start: number,
  ): Field<M> {
    const field = this.enter(kind, name, parent, index, start);
    if (name.meaning !== undefined && (index < 0 || name.withItems)) this.report(field);
    return field;
  }

  /** Whether the text that begins here is reported whatever its name. */
  isNotable(start: number): boolean {
    return beginsNotably(this.bytes, start);
  }

  /** Reports a plain value. */
  add(
    kind: Field<M>["kind"],
    name: Name<M>,
    parent: Field<M> | undefined,
    index: number,
    start: number,
    end: number,
    text?: string,
  ): void {
    if (index >= 0 && !name.withItems && !(kind === "text" && this.isNotable(start))) return;
    const depth = parent ? parent.depth + 1 : 0;
    this.report({ kind, name, parent, index, depth, bytes: this.bytes, start, end, size: 0, text });
  }

  /** A field that is kept takes memory, so it counts twice towards the limit. */
  report(field: Field<M>): void {
    this.count(1);
    this.fields.push(field);
  }

  malformed(byte: number): Unreadable {
    const { format, bytes } = this;
    return byte >= bytes.length
      ? new Unreadable({ code: "undecodable", reason: "cut-off", format, byte: bytes.length })
      : new Unreadable({ code: "undecodable", reason: "syntax", format, byte });
  }

  finish(byte: number): Field<M>[] {
    if (byte >= this.bytes.length) return this.fields;
    throw new Unreadable({ code: "undecodable", reason: "trailing-bytes", format: this.format, byte });
  }

  private past(limit: keyof Limits): Unreadable {
    return new Unreadable({ code: "too-large", limit, maximum: this.limits[limit] });
  }
}
