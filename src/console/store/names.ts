/** What tasks, kinds of fault and waivers from a file go by, in the store and in addresses. */
import { createHash } from "node:crypto";
import { isError } from "../../cases/judged.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import type { Waiver } from "../../rules/reference.ts";

/** A case with no error on record has this one cause. */
const NO_CAUSE = { type: null, code: null, value: null };

export type Cause = Pick<ReportedFinding, "type" | "code" | "value"> | typeof NO_CAUSE;

const hashOf = (parts: readonly unknown[]) => createHash("sha1").update(JSON.stringify(parts)).digest();

/** A hash of 53 bits. It outlives a rebuild of the store, and keeps the faulty value out of the address. */
export const taskOf = ({ type, code, value }: Cause): number =>
  Number(hashOf([type, code, value]).readBigUInt64BE() >> 11n);

export const kindOf = ({ type, code }: Cause): string => `${type ?? "none"}:${code ?? "unknown"}`;

export function causesIn(findings: readonly ReportedFinding[]): readonly Cause[] {
  const errors = findings.filter(isError);
  return errors.length > 0 ? errors : [NO_CAUSE];
}

export const idOfWaiver = ({ decision, about, topic, key, lastDay, reason }: Waiver): string =>
  decision ?? `file-${hashOf([about, topic, key, lastDay, reason]).toString("hex", 0, 10)}`;

export const isFromFile = (id: string): boolean => id.startsWith("file-");

export const linkToValue = (value: string): string => JSON.stringify(value);

export const isLinkToValue = (name: string): boolean => name.startsWith('"');
