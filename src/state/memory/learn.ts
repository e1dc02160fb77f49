/** What a record teaches the memory, and how a memory catches up with records that were passed without it. */
import type { WireRecord } from "../../kafka/codec/record.ts";
import type { Range } from "../../kafka/scan.ts";
import type { Topic } from "../../kafka/topics.ts";
import { HEADER } from "../../routing/headers.ts";
import { correct, repairsIn } from "../../routing/repairing.ts";
import type { Route } from "../../routing/route.ts";
import { factOf, markCorrected, unwaivedFact, withFact } from "../../rules/across/known.ts";
import { tableOf } from "../../rules/objects.ts";
import type { Verdict } from "../../rules/verdict.ts";
import { type Fingerprint, fingerprintOf } from "../fingerprint.ts";
import type { History } from "../history.ts";
import { ABSENT, KeyTable } from "../key-table.ts";
import { keyIn } from "./known-keys.ts";
import type { PartitionMemory } from "./partition-memory.ts";

/** A route that observes shows what `enforce` would do, so its faulty records count as held back. */
export const goesOut = ({ plan }: Route, { valid }: Verdict): boolean => valid || plan.config.mode === "mark";

/** Only a record that goes out teaches its own IDs. */
export function teach(
  memory: PartitionMemory,
  route: Route,
  record: WireRecord,
  verdict: Verdict,
  wentOut: boolean,
): void {
  if (wentOut && verdict.noRow?.kind === "truncate") memory.forget(tableOf(verdict));
  const known = wentOut ? verdict.leaves : verdict.leavesIfHeld;
  if (!known) return;
  for (const object of route.objects.of(record, verdict)) {
    const key = keyIn(object);
    if (key) memory.set(key, known, tableOf(verdict));
  }
}

/** For records that no gate has forwarded: those before its start, and those of a route that observes. Yields offsets reached. */
export async function* learnFromInput(
  memory: PartitionMemory,
  history: History,
  range: Range,
): AsyncGenerator<number> {
  const { route, context } = history;
  const judge = route.judgeWith(memory.lookUp);
  for await (const records of history.judgeable([range])) {
    route.judge.expect(records);
    for (const record of records) {
      const judged = judge(record);
      const corrected =
        judged.findings.length > 0 ? correct(route, judge, record, judged, context.reference()) : undefined;
      const verdict = corrected?.verdict ?? judged;
      teach(memory, route, record, verdict, goesOut(route, verdict));
    }
    yield (records.at(-1) as WireRecord).offset + 1;
  }
}

const NO_KEY = { bytes: Buffer.alloc(0), start: 0, end: 0 };

/** A record keeps its key and its timestamp, also where it is corrected or redriven. */
export function traceOf(record: WireRecord, output: Topic): Fingerprint {
  const { bytes, start, end } = keyIn(record) ?? NO_KEY;
  return fingerprintOf(bytes, start, end, keepsTimestamps(output) ? record.timestamp : 0);
}

export const keepsTimestamps = ({ config }: Topic): boolean =>
  config["message.timestamp.type"] !== "LogAppendTime";

/** What the gate said of a changed ID or a changed final entry as it let the record out, if it noticed one. */
function wordOnChange(record: WireRecord): "waived" | "objected" | undefined {
  const findings = record.header(HEADER.findings) ?? record.header(HEADER.warnings);
  if (!findings?.includes('"id-changed"') && !findings?.includes('"final"')) return undefined;
  return findings.includes('"waiver":') ? "waived" : "objected";
}

/**
 * Readers have the ID that went out last, whatever today's rules make of it. It reads all of the output, so it may be
 * done again. Records from before `since` free keys but teach nothing, since a delete may have been lost after them.
 */
export async function* learnFromOutput(
  memory: PartitionMemory,
  history: History,
  passed: Range,
  since: number,
): AsyncGenerator<void> {
  const { route } = history;
  const { input, output } = route.topics as Record<"input" | "output", Topic>;
  // Otherwise only the input shows which of the output's records are this partition's.
  const isMirror = output.partitions === input.partitions && !history.sharesOutput;
  const traces = new KeyTable({ words: 0, numbers: 0 });
  for await (const records of history.records(isMirror ? [] : [passed]))
    for (const record of records) traces.find(traceOf(record, output), true);
  const isOwn = (record: WireRecord) => isMirror || traces.find(traceOf(record, output), false) !== ABSENT;

  let word: ReturnType<typeof wordOnChange>;
  const unnoticed: string[] = [];
  const judge = route.judgeWith(memory.lookUp, ({ id, problem }) => {
    const fact = word === undefined && problem.code === "id-changed" && id && factOf(id);
    if (fact) unnoticed.push(unwaivedFact(fact));
    return word !== "objected";
  });
  for await (const records of history.judgeable(await history.outputOf(passed.partition), isOwn)) {
    for (const record of records) {
      word = wordOnChange(record);
      const verdict = markCorrected(judge(record), repairsIn(record));
      const marks = unnoticed.splice(0);
      const leaves = verdict.leaves && marks.reduce(withFact, verdict.leaves);
      if (verdict.noRow || record.timestamp >= since)
        teach(memory, route, record, { ...verdict, leaves }, true);
    }
    yield;
  }
}
