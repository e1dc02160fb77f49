/** JSON or EDIFACT within a text, as an outbox or an archive keeps it. */
import { detect } from "../../formats/detect.ts";
import { edifact } from "../../formats/edifact/index.ts";
import type { Format } from "../../formats/format.ts";
import { json } from "../../formats/json.ts";
import { beginsNotably, isNotable } from "../../formats/notable.ts";
import type { Field } from "../meaning.ts";

export interface Embedded {
  readonly bytes: Buffer;
  readonly format: Format;
  /** The field whose text it is. */
  readonly host: Field;
}

export function mayHoldDocument({ kind, text, bytes, start, end }: Field): boolean {
  if (kind !== "text" && kind !== "bytes") return false;
  return text === undefined ? start < end && beginsNotably(bytes, start) : isNotable(text);
}

function isClosed(bytes: Buffer): boolean {
  const last = bytes.findLast((byte) => byte > 0x20);
  // `{}` is some systems' word for "no value", and holds nothing to check.
  return (last === 0x7d && bytes.length > 2) || last === 0x5d;
}

/** Undefined where the text does not begin and end like a document. It may still turn out to be none. */
export function documentIn(host: Field): Embedded | undefined {
  if (!mayHoldDocument(host)) return undefined;
  const bytes = host.text === undefined ? host.bytes.subarray(host.start, host.end) : Buffer.from(host.text);
  const name = detect(bytes);
  const format = name === "edifact" ? edifact : name === "json" && isClosed(bytes) ? json : undefined;
  return format && { bytes, format, host };
}
