/**
 * The one routine for a stretch of the input that this version did not see: an earlier version has passed it, or someone
 * has moved the offset, or the case topic was lost. It finds what became of each record from the dead letters, the
 * ledger and the output. It writes nothing itself.
 */
import { headerBlock, joined, type WireRecord } from "../../kafka/codec/record.ts";
import type { Range } from "../../kafka/scan.ts";
import { writtenRanges } from "../../kafka/topics.ts";
import { faultReport, HEADER } from "../../routing/headers.ts";
import { correct } from "../../routing/repairing.ts";
import type { Origin } from "../../routing/route.ts";
import type { Verdict } from "../../rules/verdict.ts";
import type { History } from "../history.ts";
import { type Fault, faultOf } from "./fault.ts";
import type { Redrives } from "./ledger.ts";
import { type Letter, type LetterIndex, lettersOf } from "./letters.ts";
import { OutputTraces, type Trace } from "./output-traces.ts";

export interface Stretch extends Range {
  /** No gate has kept cases before it, so its oldest records may have gone out long ago. */
  readonly isFirst: boolean;
}

export type Fate =
  /** With no fault, it went out and leaves no case. */
  | {
      readonly kind: "known";
      readonly record: WireRecord;
      readonly verdict: Verdict;
      readonly fault: Fault | undefined;
    }
  /** Nothing shows that a gate has read these offsets. */
  | { readonly kind: "missing"; readonly from: number; readonly to: number };

export interface Evidence {
  readonly letters: LetterIndex;
  /** It has caught up. */
  readonly redrives: Redrives;
}

async function oldestTimeIn(history: History, range: Range): Promise<number> {
  let oldest = Number.MAX_SAFE_INTEGER;
  for await (const records of history.records([range]))
    for (const { timestamp } of records) oldest = Math.min(oldest, timestamp);
  return oldest;
}

class Inquiry {
  private readonly history: History;
  private readonly stretch: Stretch;
  private readonly redrives: Redrives;
  private readonly output: OutputTraces;
  private readonly origin: Origin;

  constructor(history: History, stretch: Stretch, redrives: Redrives, output: OutputTraces) {
    this.history = history;
    this.stretch = stretch;
    this.redrives = redrives;
    this.output = output;
    this.origin = { topic: stretch.topic, partition: stretch.partition, codec: "none", now: Date.now() };
  }

  /** For a record that the input still has. Undefined where it no longer matters. */
  fateOf(record: WireRecord, letter: Letter | undefined): Fate | undefined {
    const { output } = this;
    const trace = output.of(record);
    // With both, it was read twice, or it is its twin that went out.
    if (letter) return this.held(record, letter, trace?.isRepaired === false);
    if (trace) return this.wentOut(record, trace);
    if (this.history.route.topics.output?.compacted && output.latestOfKey(record) >= record.timestamp)
      return undefined;
    if (!this.stretch.isFirst || !output.mayHaveLost(record))
      return { kind: "missing", from: record.offset, to: record.offset + 1 };
    const fate = this.wentOut(record, { isRepaired: false });
    const { fault } = fate;
    return fault?.outcome === "forwarded"
      ? { ...fate, fault: { ...fault, outcome: "unknown", unverified: true } }
      : fate;
  }

  /** The input has lost the original, and so perhaps a later record that has mended it. */
  async *fatesOfOrphan(letter: Letter): AsyncGenerator<Fate> {
    const { record } = letter;
    const { objects, judge } = this.history.route;
    for await (const _ of this.history.withSchemas([record])) {
      const verdict = judge(record);
      // The output shows that only by the key, and a later update may be partial.
      const [object] = objects.of(record, verdict);
      const isKeyEnough =
        object === record && !this.history.sharesOutput && !objects.columnsOf(record, verdict);
      if (!isKeyEnough || this.output.latestOfKey(record) <= record.timestamp)
        yield this.held(record, letter, true);
    }
  }

  private held(record: WireRecord, letter: Letter, isUnverified: boolean): Fate {
    const sending = this.redrives.sendingOf(letter.original, record.key);
    if (sending?.repaired === false) return this.wentOut(record, { isRepaired: false });
    const verdict = this.history.route.judge(record);
    if (sending && !sending.repaired && verdict.valid) return this.wentOut(record, { isRepaired: false });
    const fault = {
      outcome: sending ? "corrected" : "held",
      report: this.reportOf(record, letter.findings, letter.rules, letter.omitted),
      rekeyed: sending?.rekeyed || undefined,
      unverified: isUnverified || undefined,
    } as const;
    return { kind: "known", record, verdict, fault };
  }

  /** What it left is judged by today's rules and decisions. */
  private wentOut(record: WireRecord, { isRepaired, findings }: Trace): Fate & { kind: "known" } {
    const { route, context } = this.history;
    const verdict = route.judge(record);
    const known = (fault: Fault | undefined) => ({ kind: "known", record, verdict, fault }) as const;
    if (findings) return known({ outcome: "forwarded", report: this.reportOf(record, findings, null) });
    const today = isRepaired ? correct(route, route.judge, record, verdict, context.reference()) : undefined;
    const placed = today
      ? { verdict: today.verdict, corrected: { verdict, repairs: today.repairs } }
      : { verdict };
    const fault = faultOf(
      route,
      this.origin,
      record,
      { ...placed, deadLettered: false },
      context.reference(),
    );
    return known(isRepaired && fault?.outcome === "forwarded" ? { ...fault, outcome: "corrected" } : fault);
  }

  private reportOf(record: WireRecord, findings: string, rules: string | null, omitted?: string) {
    const report = faultReport(
      this.origin,
      record,
      JSON.parse(findings),
      rules ?? this.history.route.rules(),
    );
    return omitted === undefined
      ? report
      : {
          ...report,
          headers: joined(report.headers, headerBlock([{ key: HEADER.omitted, value: omitted }])),
        };
  }
}

/** In the order of the offsets. */
export async function* fatesIn(history: History, stretch: Stretch, evidence: Evidence): AsyncGenerator<Fate> {
  const [log] = (await writtenRanges(history.cluster, [stretch])) as [Range];
  const left = {
    ...stretch,
    offset: Math.max(stretch.offset, log.offset),
    end: Math.min(stretch.end, log.end),
  };
  const output = await OutputTraces.read(
    history,
    stretch.partition,
    stretch.isFirst ? undefined : await oldestTimeIn(history, left),
  );
  const letters = lettersOf(history, evidence.letters, stretch);
  let letter: Letter | undefined = (await letters.next()).value;
  // Offsets that were set before the first start say where to begin.
  if (stretch.isFirst && !letter && output.isUnused) return;
  if (!stretch.isFirst && stretch.offset < left.offset)
    yield { kind: "missing", from: stretch.offset, to: Math.min(left.offset, stretch.end) };

  const inquiry = new Inquiry(history, stretch, evidence.redrives, output);
  for await (const records of history.judgeable([left])) {
    for (const record of records) {
      let own: Letter | undefined;
      for (; letter && letter.original.offset <= record.offset; letter = (await letters.next()).value) {
        const { offset, timestamp } = letter.original;
        if (offset === record.offset && timestamp === record.timestamp) own = letter;
        else yield* inquiry.fatesOfOrphan(letter);
      }
      const fate = inquiry.fateOf(record, own);
      if (fate) yield fate;
    }
  }
  for (; letter; letter = (await letters.next()).value) yield* inquiry.fatesOfOrphan(letter);
}
