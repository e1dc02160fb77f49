/** Reads a range of history and writes nothing: its counts, and the cases that are open at its end. */

import { keyText } from "../cases/case.ts";
import { Timeline } from "../cases/timeline.ts";
import { rulesOf } from "../config/schema.ts";
import { fillIn } from "../config/topic-names.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { WireRecord } from "../kafka/codec/record.ts";
import type { Range } from "../kafka/scan.ts";
import { judgeAndRepair } from "../routing/repairing.ts";
import { Coverage, type Gaps, LAST_RECORDS } from "../rules/coverage/coverage.ts";
import { Findings } from "../rules/findings.ts";
import type { RepairOptions } from "../rules/repair.ts";
import { Tally } from "../telemetry/tally.ts";
import { History, type OpenCase, type Seen } from "./history.ts";
import { readRedriven, recordIdOf } from "./redriven.ts";
import type { RouteClient } from "./route-client.ts";

export interface Audit {
  readonly totals: Tally;
  readonly timeline: Timeline;
  readonly cases: readonly OpenCase[];
  readonly repaired: number;
  readonly gaps: Gaps;
}

const MOST_OTHER_KEYS = 5;

export async function audit(
  client: RouteClient,
  ranges: readonly Range[],
  repairs: RepairOptions,
  language: Language,
): Promise<Audit> {
  const { route, context, judge } = client;
  const rules = rulesOf(context.config, route);
  const history = new History(language, () => new Findings(rules, context.reference().waivers));
  const redriven = await readRedriven(client, fillIn(route.dlq, route.input));
  const [totals, timeline] = [new Tally(), new Timeline()];
  const coverage = new Coverage(rules, context.schemas.formatOf);
  /** Where each partition's last records begin, until they are reached. */
  const tails = new Map(ranges.map(({ partition, end }) => [partition, end - LAST_RECORDS]));
  let repairedCount = 0;

  await client.read(
    ranges,
    async ({ topic, partition, records }) => {
      await client.prepare(records);
      const tail = tails.get(partition) ?? Number.POSITIVE_INFINITY;
      for (const original of records) {
        if (original.offset >= tail && tails.delete(partition)) coverage.lookCloser();
        const repaired = judgeAndRepair(original, judge, repairs);
        const { record } = repaired;
        const seen = {
          topic,
          partition,
          offset: record.offset,
          timestamp: record.timestamp,
          key: record.key,
        };
        const wasRedriven = !repaired.verdict.valid && redriven.has(recordIdOf(seen));
        const verdict = history.add(
          seen,
          repaired.verdict,
          wasRedriven,
          () => judge(WireRecord.of(record, record.timestamp)).row,
        );
        totals.add(verdict, false);
        coverage.add(record, verdict);
        timeline.add(record.timestamp, verdict.valid);
        if (repaired.repairs.length > 0) repairedCount++;
      }
    },
    { label: "auditing" },
  );

  await addDuplicates(client, ranges, repairs, history, totals);
  return { totals, timeline, cases: history.cases, repaired: repairedCount, gaps: coverage.gaps() };
}

/** History keeps no key's text, so the records of those that share an ID are read once more. */
async function addDuplicates(
  client: RouteClient,
  ranges: readonly Range[],
  repairs: RepairOptions,
  history: History,
  totals: Tally,
): Promise<void> {
  const groups = history.duplicates();
  const wanted = new Map(
    ranges.map(({ partition }) => [partition, new Map<number, WireRecord | undefined>()]),
  );
  for (const { partition, offset } of groups.flat()) wanted.get(partition)?.set(offset, undefined);
  const narrowed = ranges.map((range) => {
    const offsets = [...(wanted.get(range.partition)?.keys() ?? [])].sort((a, b) => a - b);
    return { ...range, offset: offsets[0] ?? 0, end: (offsets.at(-1) ?? -1) + 1 };
  });
  await client.read(
    narrowed,
    ({ partition, records }) => {
      const own = wanted.get(partition);
      for (const record of records)
        if (own?.has(record.offset))
          own.set(record.offset, WireRecord.of(record, record.timestamp, record.offset));
    },
    { label: "finding duplicates" },
  );

  for (const group of groups) {
    const found = group.flatMap(({ partition, offset }) => {
      const record = wanted.get(partition)?.get(offset);
      return record ? { partition, record } : [];
    });
    await client.prepare(found.map(({ record }) => record));
    const members = found.map(({ partition, record }) => ({
      partition,
      ...judgeAndRepair(record, client.judge, repairs),
    }));
    for (const member of members) {
      const { offset, timestamp, key } = member.record;
      const seen: Seen = { topic: client.route.input, partition: member.partition, offset, timestamp, key };
      const others = members
        .slice(0, MOST_OTHER_KEYS + 1)
        .filter((other) => other !== member)
        .slice(0, MOST_OTHER_KEYS);
      const verdict =
        key &&
        history.addDuplicate(
          { ...seen, key },
          member.verdict,
          others.map(({ record }) => keyText(record.key) ?? ""),
        );
      if (verdict) totals.addFindings(verdict.findings);
    }
  }
}
