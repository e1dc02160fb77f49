/** Reads the error headers of a dead letter, or of a record that was forwarded in `mark` mode. */
import { crc32c } from "@node-rs/crc32";
import { WireRecord } from "../kafka/codec/record.ts";
import type { Position } from "../kafka/partition.ts";
import { HEADER, OWN_PREFIX } from "./headers.ts";

/** The timestamp tells a record from the one at the same offset of a topic that was made again. */
export interface Original extends Position {
  readonly timestamp: number;
}

/** Of the key and the value, which a gate never changes unless it repairs. Never 0. */
export const checksumOf = ({ bytes, start, valueEnd }: WireRecord): number =>
  crc32c(bytes.subarray(start, valueEnd)) || 1;

export interface ErrorHeaders {
  readonly original: Original;
  /** JSON of the findings. */
  readonly findings: string;
  readonly rules: string | null;
  readonly copiedTo: string | null;
  /** Set where the value was too large to keep. */
  readonly omitted: string | undefined;
}

function areFindings(text: string): boolean {
  try {
    return JSON.parse(text).every(({ code }: { code: unknown }) => typeof code === "string");
  } catch {
    return false;
  }
}

export function placeOfOriginal(stored: WireRecord): Original | undefined {
  const topic = stored.headerText(HEADER.topic);
  if (!topic) return undefined;
  const number = (name: string) => Number.parseInt(stored.headerText(name) ?? "", 10);
  const [partition, offset, timestamp] = [
    number(HEADER.partition),
    number(HEADER.offset),
    number(HEADER.timestamp),
  ];
  return Number.isNaN(partition + offset + timestamp) ? undefined : { topic, partition, offset, timestamp };
}

/** Undefined for a record that does not have them all. Only a gate writes to a topic that `isTrusted`. */
export function errorHeadersOf(stored: WireRecord, isTrusted = false): ErrorHeaders | undefined {
  const text = (name: string) => stored.headerText(name);
  const [original, findings = ""] = [placeOfOriginal(stored), text(HEADER.findings)];
  if (!original || !(isTrusted || areFindings(findings))) return undefined;
  return {
    original,
    findings,
    rules: text(HEADER.rules) ?? null,
    copiedTo: text(HEADER.copy) ?? null,
    omitted: text(HEADER.omitted),
  };
}

/** The record that a letter holds, as it was in the input. */
export const originalIn = (letter: WireRecord, { timestamp, offset }: Original): WireRecord =>
  WireRecord.of(letter.withoutHeaders(OWN_PREFIX), timestamp, offset);

/** The same for a record that the case topic keeps. */
export function keptOriginalIn(kept: WireRecord, { timestamp, offset }: Original): WireRecord {
  const value = kept.header(HEADER.tombstone) === undefined ? kept.value : null;
  const headers = kept.headers.filter(
    ({ key }) => key.length < OWN_PREFIX.length || OWN_PREFIX.compare(key, 0, OWN_PREFIX.length) !== 0,
  );
  return WireRecord.of({ key: kept.header(HEADER.key) ?? null, value, headers }, timestamp, offset);
}
