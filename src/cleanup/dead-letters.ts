/** One input's dead letters, and what has become of each. */

import { type Case, keyText, type Status } from "../cases/case.ts";
import { fillIn } from "../config/topic-names.ts";
import { SEVERITIES } from "../identifiers/problem.ts";
import { explain, type Language } from "../identifiers/wording/index.ts";
import { WireRecord } from "../kafka/codec/record.ts";
import { type Range, wholeTopic } from "../kafka/scan.ts";
import type { Topic } from "../kafka/topics.ts";
import { HEADER, omittedHeader } from "../routing/headers.ts";
import type { ReportedFinding } from "../rules/describe.ts";
import { readRedriven, recordIdOf } from "./redriven.ts";
import type { RouteClient } from "./route-client.ts";

export interface DeadLetter {
  /** Of the original, as are the offset and the timestamp of `record`. */
  readonly id: string;
  readonly topic: string;
  readonly partition: number;
  /** Its value is empty while `omitted` is set. */
  record: WireRecord;
  omitted: string | undefined;
  readonly findings: readonly ReportedFinding[];
  status: Status;
  /** Whether the input still has the original, so that every later record is there too. */
  isInInput: boolean;
  /** Whether the input has the key in another partition, where before and after cannot be told. */
  isElsewhere: boolean;
}

export interface DeadLetters {
  readonly input: Topic;
  readonly dlq: Topic;
  readonly letters: readonly DeadLetter[];
  readonly redriven: ReadonlyMap<string, string | null>;
}

/** For maps: one character a byte. */
export const keyIn = ({ key }: WireRecord): string | undefined => key?.toString("latin1");

function parseLetter(stored: WireRecord): DeadLetter | undefined {
  const text = (name: string) => stored.header(name)?.toString();
  const [partition, offset, timestamp] = [HEADER.partition, HEADER.offset, HEADER.timestamp].map((name) =>
    Number.parseInt(text(name) ?? "", 10),
  ) as [number, number, number];
  const topic = text(HEADER.topic);
  try {
    const findings: ReportedFinding[] = JSON.parse(text(HEADER.findings) ?? "");
    if (
      !topic ||
      Number.isNaN(partition + offset + timestamp) ||
      !findings.every(({ code }) => typeof code === "string")
    )
      return undefined;
    const record = WireRecord.of(stored, timestamp, offset);
    const id = recordIdOf({ topic, partition, offset, timestamp });
    return {
      id,
      topic,
      partition,
      record,
      omitted: text(HEADER.omitted),
      findings,
      status: "open",
      isInInput: false,
      isElsewhere: false,
    };
  } catch {
    return undefined;
  }
}

async function readStored(client: RouteClient, dlq: Topic): Promise<DeadLetter[]> {
  // By ID: the same record may have been dead-lettered by the gate and by a replay.
  const letters = new Map<string, DeadLetter>();
  const foreign = { count: 0, first: "" };
  await client.read(
    await wholeTopic(client.cluster, dlq),
    ({ partition, records }) => {
      for (const stored of records) {
        const letter = parseLetter(stored);
        if (letter?.topic === client.route.input) letters.set(letter.id, letter);
        if (!letter && foreign.count++ === 0)
          foreign.first = `partition ${partition}, offset ${stored.offset}`;
      }
    },
    { label: "reading dead letters" },
  );
  if (foreign.count > 0)
    client.reporter.notice(
      `passed over ${foreign.count} record(s) in "${dlq.name}" that are no dead letters of makogate's; the first is at ${foreign.first}.`,
    );
  return [...letters.values()].sort((a, b) => a.partition - b.partition || a.record.offset - b.record.offset);
}

/** Shows `visit` each input record whose key is one of `keys`' own. */
export async function searchInput<T>(
  client: RouteClient,
  ranges: readonly Range[],
  keys: ReadonlyMap<string | undefined, T>,
  visit: (wanted: T, partition: number, record: WireRecord) => void,
): Promise<void> {
  await client.read(
    keys.size > 0 ? ranges : [],
    ({ partition, records }) => {
      for (const record of records) {
        const wanted = keys.get(keyIn(record));
        if (wanted !== undefined) visit(wanted, partition, record);
      }
    },
    { label: "searching the input" },
  );
}

function compare(letter: DeadLetter, partition: number, found: WireRecord): void {
  const { record, omitted } = letter;
  if (partition !== letter.partition) {
    letter.isElsewhere ||= record.key !== null;
  } else if (found.offset > record.offset) {
    if (record.key !== null) letter.status = "superseded";
  } else if (found.offset === record.offset && found.timestamp === record.timestamp) {
    letter.isInInput = true;
    if (omitted === undefined || !found.value || omittedHeader(found.value).value !== omitted) return;
    letter.record = WireRecord.of(found, found.timestamp, found.offset);
    letter.omitted = undefined;
  }
}

export async function readDeadLetters(client: RouteClient): Promise<DeadLetters> {
  const { route, cluster } = client;
  const input = await client.topic("input", route.input);
  const dlq = await client.topic("dlq", fillIn(route.dlq, route.input));
  const letters = await readStored(client, dlq);
  const redriven = await readRedriven(client, dlq.name);

  const byKey = new Map<string | undefined, DeadLetter[]>();
  const keyless = new Map<string, DeadLetter>();
  for (const letter of letters) {
    const key = keyIn(letter.record);
    if (redriven.has(letter.id)) letter.status = "redriven";
    else if (!byKey.get(key)?.push(letter)) byKey.set(key, [letter]);
    if (key === undefined && letter.status === "open")
      keyless.set(`${letter.partition}:${letter.record.offset}`, letter);
  }
  // Of a key's letters in one partition, all but the last are superseded, and need not be compared with anything.
  for (const [key, own] of byKey) {
    const last =
      key === undefined ? [] : own.filter((letter, at) => own[at + 1]?.partition !== letter.partition);
    if (key !== undefined) for (const letter of own) if (!last.includes(letter)) letter.status = "superseded";
    byKey.set(key, last);
  }
  await searchInput(client, await wholeTopic(cluster, input), byKey, (own, partition, found) => {
    const single = own.length === 0 ? keyless.get(`${partition}:${found.offset}`) : undefined;
    for (const letter of single ? [single] : own) compare(letter, partition, found);
  });
  return { input, dlq, letters, redriven };
}

/** A stored finding is data, so it can be put in another language. One of a later release keeps its own words. */
function inLanguage(finding: ReportedFinding, language: Language): ReportedFinding {
  try {
    return Object.hasOwn(SEVERITIES, finding.code) && language !== "en"
      ? { ...finding, message: explain(finding, finding.type, language) ?? finding.message }
      : finding;
  } catch {
    return finding;
  }
}

export function caseOf({ status, topic, partition, record, findings }: DeadLetter, language: Language): Case {
  const { offset, timestamp, key } = record;
  return {
    status,
    topic,
    partition,
    offset,
    key: keyText(key),
    findings: findings.map((finding) => inLanguage(finding, language)),
    firstSeen: timestamp,
    lastSeen: timestamp,
  };
}
