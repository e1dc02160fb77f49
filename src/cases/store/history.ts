/** The questions about a span of days, and what their answers lack. */
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import { groupBy } from "../../kafka/partition.ts";
import { sentence } from "../../messages/messages.ts";
import { germanDay } from "../../rules/german-time.ts";
import { type Flow, OTHERS, type SenderTraffic, type Span } from "../model/flow.ts";
import { hasDay } from "../model/timeline.ts";
import type { Counts } from "../model/totals.ts";
import type { Group } from "./groups.ts";
import { senderName } from "./names.ts";
import type { CaseReader } from "./reader.ts";

/** Of the cursor in one partition of an input. */
interface Start {
  readonly first: number;
  readonly firstTimestamp?: number;
  readonly beganAt?: number;
}

/** The time up to which Kafka may have deleted records before they were read, or 0. */
const lostUntilIn = ({ first, firstTimestamp = 0, beganAt = Date.now() }: Start): number =>
  first === 0 ? 0 : hasDay(firstTimestamp) ? Math.min(firstTimestamp, beganAt) : beganAt;

export class History {
  private readonly cases: CaseReader;
  private readonly span: Span;

  constructor(cases: CaseReader, span: Span) {
    this.cases = cases;
    this.span = span;
  }

  flows(by: "field" | "sender"): Flow[] {
    const { store, topics } = this.cases;
    return store.backlog.flows(topics, by, this.span);
  }

  /** The cases that are open today, under the names that the other answers have. */
  openBySender(): Map<string, Group[]> {
    const { cases } = this;
    const nameOf = ({ topic, sender }: Group) =>
      cases.store.names.hasSender(topic, senderName(sender)) ? senderName(sender) : OTHERS;
    return new Map(groupBy(cases.query({ status: "open" }).groups(), nameOf));
  }

  /** Only a kept store counts it. */
  traffic(): SenderTraffic[] {
    const { store, topics } = this.cases;
    return store.traffic.bySender(topics, this.span);
  }

  /** The records that a store of 0.2.0 has counted, which noted no sender, and that could not be read again. */
  withUnknownSender(): number {
    const { store, topics } = this.cases;
    const { first = "", last = "~" } = this.span;
    const days = topics.flatMap((topic) => store.notes.get<Counts>(`counts ${topic}`)?.days ?? []);
    const all = days.reduce(
      (sum, [day, { records }]) => sum + (day >= first && day <= last ? records : 0),
      0,
    );
    return this.traffic().reduce((rest, { records }) => rest - records, all);
  }

  /** Why records of the span may not have been read. */
  omissions(): Sentence[] {
    const { store, topics, reading } = this.cases;
    return topics.flatMap((topic) => {
      const { partitions = {} } =
        store.notes.get<{ partitions: Record<number, Start> }>(`cursor input ${topic}`) ?? {};
      const lostUntil = Math.max(0, ...Object.values(partitions).map(lostUntilIn));
      const day = hasDay(lostUntil) ? germanDay(lostUntil) : undefined;
      return [
        ...(day && day >= (this.span.first ?? "") ? [sentence((m) => m.period.wasDeleted(topic, day))] : []),
        ...(reading?.compacted?.includes(topic) ? [sentence((m) => m.period.isCompacted(topic))] : []),
      ];
    });
  }
}
