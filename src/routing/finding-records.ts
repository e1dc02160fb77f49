/** The records of the findings topic: Avro where there is a registry, else JSON with the same fields. */
import avsc from "avsc";
import { publishedSchema } from "../config/package.ts";
import { FRAME_LENGTH } from "../formats/framing.ts";
import { WireRecord } from "../kafka/codec/record.ts";
import type { TopicPartition } from "../kafka/partition.ts";
import { describeFindings, shorten } from "../rules/describe.ts";
import type { Verdict } from "../rules/verdict.ts";

export const FINDING_SCHEMA = publishedSchema("finding");

/** One record can hold a million faults, and a transaction has seconds. */
const MOST_PER_RECORD = 1000;
const LARGEST_AVSC_LONG = 2 ** 52 - 1;

const findingType = avsc.Type.forSchema(JSON.parse(FINDING_SCHEMA));

function framed(schemaId: number, finding: object): Buffer {
  const frame = Buffer.alloc(FRAME_LENGTH);
  frame.writeInt32BE(schemaId, 1);
  return Buffer.concat([frame, findingType.toBuffer(finding)]);
}

/** Each is keyed by the original's position and its own number, so that compaction keeps them all. */
export function findingRecords(
  { topic, partition }: TopicPartition,
  record: WireRecord,
  verdict: Verdict,
  rules: string,
  schemaId: number | undefined,
): WireRecord[] {
  const { offset } = record;
  const timestamp = Math.max(-LARGEST_AVSC_LONG, Math.min(record.timestamp, LARGEST_AVSC_LONG));
  const key = record.key && shorten(record.key.toString("utf8", 0, 1000));

  return describeFindings(verdict, MOST_PER_RECORD).map((found, number) => {
    const { path, type, value, code, severity, message } = found;
    const expected = "expected" in found ? found.expected : null;
    const suggestion = ("suggestion" in found && found.suggestion) || null;
    const finding = {
      topic,
      partition,
      offset,
      timestamp,
      key,
      path,
      type,
      value,
      code,
      severity,
      message,
      expected,
      suggestion,
      rules,
    };
    const parts = {
      key: Buffer.from(`${topic}:${partition}:${offset}:${number}`),
      value: schemaId === undefined ? Buffer.from(JSON.stringify(finding)) : framed(schemaId, finding),
      headers: [],
    };
    return WireRecord.of(parts, record.timestamp);
  });
}
