/** Who sent a record, by the route's `source`. It is asked only of faulty records, and becomes a metric's label. */
import type { RouteConfig } from "../config/schema.ts";
import { ownerOf, textOf } from "../formats/field.ts";
import { decodeText } from "../formats/text.ts";
import type { WireRecord } from "../kafka/codec/record.ts";
import { type Field, stepsOf } from "../rules/meaning.ts";
import type { Verdict } from "../rules/verdict.ts";

export interface Sender {
  /** The folded names that the judge has to report for it. */
  readonly names: readonly string[];
  /** Empty where the record does not say. */
  readonly of: (record: WireRecord, verdict: Verdict) => string;
}

function endsIn(field: Field | undefined, steps: readonly string[]): boolean {
  if (steps.length === 0) return true;
  return field?.name.meaning?.folded === steps.at(-1) && endsIn(field && ownerOf(field), steps.slice(0, -1));
}

function inField(path: string): Sender {
  const steps = stepsOf(path);
  const flat = steps.join("");
  const holdsIt = (field: Field) =>
    (field.kind === "text" || field.kind === "number") &&
    (field.name.meaning?.folded === flat || endsIn(field, steps));
  return {
    names: [...steps, flat],
    of(_, { row }) {
      const field = row?.fields.find(holdsIt) ?? row?.withEnvelope.find(holdsIt);
      return field ? textOf(field) : "";
    },
  };
}

function inHeader(name: string): Sender {
  return {
    names: [],
    of(record) {
      const value = record.header(name);
      return value ? decodeText(value, 0, value.length) : "";
    },
  };
}

export function senderBy(source: RouteConfig["source"]): Sender | undefined {
  if (source?.field !== undefined) return inField(source.field);
  return source?.header === undefined ? undefined : inHeader(source.header);
}
