/** The headers that makogate adds. They are part of what it stores, so their names and forms are frozen. */
import { createHash } from "node:crypto";
import { VERSION } from "../config/package.ts";
import type { RouteConfig } from "../config/schema.ts";
import type { FieldType } from "../identifiers/types.ts";
import {
  type Header,
  type HeaderBlock,
  headerBlock,
  NO_HEADERS,
  type WireRecord,
} from "../kafka/codec/record.ts";
import type { TopicPartition } from "../kafka/partition.ts";
import { describeFindings, describeId, detailsIn, type ReportedFinding } from "../rules/describe.ts";
import type { RuleOptions } from "../rules/options.ts";
import type { Reference } from "../rules/reference.ts";
import type { FoundId, Verdict } from "../rules/verdict.ts";

const PREFIX = "__makogate.";

/** Headers with this prefix are never trusted on input, and never piled up. */
export const OWN_PREFIX = Buffer.from(PREFIX);

export const HEADER = {
  ids: `${PREFIX}ids`,
  warnings: `${PREFIX}warnings`,
  repairs: `${PREFIX}repairs`,
  redriven: `${PREFIX}redriven`,
  topic: `${PREFIX}errors.topic`,
  partition: `${PREFIX}errors.partition`,
  offset: `${PREFIX}errors.offset`,
  timestamp: `${PREFIX}errors.timestamp`,
  message: `${PREFIX}errors.message`,
  findings: `${PREFIX}errors.findings`,
  rules: `${PREFIX}errors.rules`,
  omitted: `${PREFIX}errors.omitted`,
  copy: `${PREFIX}errors.copy`,
  key: `${PREFIX}case.key`,
  tombstone: `${PREFIX}case.tombstone`,
  state: `${PREFIX}case.state`,
} as const;

const ENCODED = Object.fromEntries(
  Object.entries(HEADER).map(([name, key]) => [name, Buffer.from(key)]),
) as Record<keyof typeof HEADER, Buffer>;

export const MOST_FINDINGS = 50;
const MOST_FIELDS = 1000;

const sha256 = (data: Buffer | string) => createHash("sha256").update(data).digest("hex");

export const rulesHash = (rules: RuleOptions, { hash }: Reference): string =>
  sha256(JSON.stringify([rules, hash])).slice(0, 12);

/** Tells whether two dead letters were judged alike: `0.3.0+3f2a9c1b7d4e`. */
export function rulesLabel(rules: RuleOptions, reference: () => Reference): () => string {
  let [labelled, label]: [Reference?, string?] = [];
  return () => {
    if (labelled !== reference() || !label) {
      labelled = reference();
      label = `${VERSION}+${rulesHash(rules, labelled)}`;
    }
    return label;
  };
}

/** `malo=1,mp=2` */
function counts(ids: readonly FoundId[]): string {
  const perType = new Map<string, number>();
  for (const { type } of ids) perType.set(type, (perType.get(type) ?? 0) + 1);
  return [...perType.keys()]
    .sort()
    .map((type) => `${type}=${perType.get(type)}`)
    .join(",");
}

/** The classification, and the warnings of a record that is valid. */
export function annotations(verdict: Verdict, annotate: RouteConfig["annotate"]): Header[] {
  const { ids, findings, valid } = verdict;
  const headers: Header[] = [];
  if (annotate === "none") return headers;
  if (ids.length > 0) {
    const fields = () =>
      ids.slice(0, MOST_FIELDS).map((id) => {
        const { path, type } = describeId(id, verdict);
        return { path, type, details: detailsIn(id) };
      });
    headers.push({ key: HEADER.ids, value: annotate === "counts" ? counts(ids) : JSON.stringify(fields()) });
  }
  if (valid && findings.length > 0)
    headers.push({ key: HEADER.warnings, value: JSON.stringify(describeFindings(verdict, MOST_FINDINGS)) });
  return headers;
}

/** A tree of the sequences of types that records have had. */
interface Known {
  readonly type: FieldType | undefined;
  readonly next: Known[];
  block: HeaderBlock | undefined;
}

const MOST_KNOWN = 10_000;
const MOST_IDS_KNOWN = 20;
const known: Known = { type: undefined, next: [], block: undefined };
let knownCount = 0;

function after(node: Known, type: FieldType): Known {
  for (const next of node.next) if (next.type === type) return next;
  if (++knownCount % MOST_KNOWN === 0) known.next.length = 0;
  const next = { type, next: [], block: undefined };
  node.next.push(next);
  return next;
}

/** `annotations`, encoded. Most records of a topic have the same few types, so the usual case is looked up. */
export function annotationBlock(verdict: Verdict, annotate: RouteConfig["annotate"]): HeaderBlock {
  if (annotate === "none") return NO_HEADERS;
  if (annotate !== "counts" || verdict.findings.length > 0 || verdict.ids.length > MOST_IDS_KNOWN) {
    return headerBlock(annotations(verdict, annotate));
  }
  let node = known;
  for (const { type } of verdict.ids) node = after(node, type);
  node.block ??= headerBlock(annotations(verdict, annotate));
  return node.block;
}

function summary([first]: readonly ReportedFinding[], count: number): string {
  const sentence = `${first?.path ? `${first.path}: ` : ""}${first?.message}`.replace(/\p{Cc}/gu, "\ufffd");
  return count > 1 ? `${sentence} (${count - 1} more finding${count > 2 ? "s" : ""})` : sentence;
}

export interface FaultReport {
  readonly findings: readonly ReportedFinding[];
  readonly headers: HeaderBlock;
}

/** Where a faulty record came from and what is wrong with it. A cleaned copy names its output, to tell it from a gate. */
export function faultReport(
  { topic, partition, copiedTo }: TopicPartition & { readonly copiedTo?: string },
  record: WireRecord,
  findings: readonly ReportedFinding[],
  rules: string,
  count = findings.length,
): FaultReport {
  const headers = headerBlock([
    { key: ENCODED.topic, value: topic },
    { key: ENCODED.partition, value: `${partition}` },
    { key: ENCODED.offset, value: `${record.offset}` },
    { key: ENCODED.timestamp, value: `${record.timestamp}` },
    { key: ENCODED.message, value: summary(findings, count) },
    { key: ENCODED.findings, value: JSON.stringify(findings) },
    { key: ENCODED.rules, value: rules },
    ...(copiedTo === undefined ? [] : [{ key: ENCODED.copy, value: copiedTo }]),
  ]);
  return { findings, headers };
}

/** Stands for a value that was too large for its dead letter, and lets it be recognised in the input. */
export function omittedHeader(value: Buffer): Header {
  return { key: HEADER.omitted, value: JSON.stringify({ size: value.length, sha256: sha256(value) }) };
}
