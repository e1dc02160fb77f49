/**
 * Folds a topic's history by key into its open cases, and finds what no single record can show: an own ID or
 * a final Paket entry that changes with no `before`, and one own ID under two live keys.
 */

import { type Case, findingsFor, keyText, waivable } from "../cases/case.ts";
import type { Language } from "../identifiers/wording/index.ts";
import type { TopicPartition } from "../kafka/partition.ts";
import { ownIds } from "../rules/across/id-changed.ts";
import { checkPaketEntry, isPaketEntry } from "../rules/across/paket.ts";
import type { Findings } from "../rules/findings.ts";
import type { Row } from "../rules/row.ts";
import { type FoundId, type Verdict, valueIn } from "../rules/verdict.ts";
import { type Delivered, KeyTable } from "./key-table.ts";

export interface Seen extends TopicPartition {
  readonly offset: number;
  readonly timestamp: number;
  readonly key: Buffer | null;
}

export type OpenCase = Case & { readonly waivable: string[][] };

const OWN_ID_LENGTH = 11;

function ownIdIn({ change, ids }: Verdict): FoundId | undefined {
  return change && ownIds(change, ids).find((id) => valueIn(id).length === OWN_ID_LENGTH);
}

export class History {
  private readonly language: Language;
  private readonly newFindings: () => Findings;
  private readonly keys = new KeyTable();
  private readonly open = new Map<number, OpenCase>();
  private readonly keyless: OpenCase[] = [];
  private readonly paketEntries = new Map<number, Row>();

  constructor(language: Language, newFindings: () => Findings) {
    this.language = language;
    this.newFindings = newFindings;
  }

  get cases(): OpenCase[] {
    return [...this.open.values(), ...this.keyless].sort(
      (a, b) => (a.partition ?? 0) - (b.partition ?? 0) || a.offset - b.offset,
    );
  }

  /**
   * Returns the verdict with what history adds to it. `ownRow` judges a copy of the record, so that what is
   * remembered does not keep a whole fetch alive. A record that was `redriven` has reached the output after all.
   */
  add(seen: Seen, judged: Verdict, redriven: boolean, ownRow: () => Row | undefined): Verdict {
    if (judged.aside) return judged;
    const { keys } = this;
    const isHeldBack = !judged.valid && !redriven;
    if (seen.key === null) {
      if (isHeldBack) this.keyless.push(this.caseFor(seen, judged, undefined, "missing"));
      return judged;
    }
    const slot = keys.slotOf(seen.key);
    if (!keys.advance(slot, seen.partition, seen.timestamp)) return judged;
    if (isHeldBack) {
      this.open.set(
        slot,
        this.caseFor(seen, judged, this.open.get(slot), keys.delivered(slot) ? "stale" : "missing"),
      );
      return judged;
    }

    keys.setDelivered(slot, judged.deletion ? undefined : seen.offset);
    if (judged.deletion) {
      keys.release(slot);
      this.paketEntries.delete(slot);
    }
    const verdict = judged.valid && !judged.deletion ? this.withHistory(slot, judged, ownRow) : judged;
    if (verdict.valid || redriven) {
      if (this.open.size > 0) this.open.delete(slot);
    } else {
      const earlier = this.open.get(slot);
      this.open.set(
        slot,
        this.caseFor(seen, verdict, earlier?.consequence === "forwarded" ? earlier : undefined, "forwarded"),
      );
    }
    return verdict;
  }

  /** The latest records of the live keys that share an own ID. A key with a case of its own has changed or lost its ID. */
  duplicates(): Delivered[][] {
    const live = (slot: number) =>
      this.open.get(slot)?.consequence === "forwarded" ? [] : (this.keys.delivered(slot) ?? []);
    return this.keys
      .sharing()
      .map((slots) => slots.flatMap(live))
      .filter(({ length }) => length > 1);
  }

  /** Returns the verdict with the finding. */
  addDuplicate(
    seen: Seen & { key: Buffer },
    judged: Verdict,
    others: readonly string[],
  ): Verdict | undefined {
    const id = ownIdIn(judged);
    if (!id) return undefined;
    const findings = this.newFindings();
    findings.about(id, { code: "duplicate", keys: others });
    const verdict = { ...judged, valid: findings.valid, findings: findings.all };
    if (!verdict.valid) {
      const slot = this.keys.slotOf(seen.key);
      const [earlier, own] = [this.open.get(slot), this.caseFor(seen, verdict, undefined, "forwarded")];
      this.open.set(slot, earlier ? { ...earlier, findings: [...earlier.findings, ...own.findings] } : own);
    }
    return verdict;
  }

  private withHistory(slot: number, verdict: Verdict, ownRow: () => Row | undefined): Verdict {
    const { change, ids } = verdict;
    const own = ownIdIn(verdict);
    const before = own && this.keys.claim(slot, valueIn(own));
    const paketId = ids.find(({ type }) => type === "paket");
    if (!change || (before === undefined && !paketId)) return verdict;

    const findings = this.newFindings();
    if (own && before !== undefined && !verdict.findings.some(({ problem }) => problem.code === "id-changed"))
      findings.about(own, { code: "id-changed", before });
    const entry = this.paketEntries.get(slot);
    if (paketId && entry && verdict.findings.length === 0) {
      checkPaketEntry(
        paketId,
        { ...change, operation: "update", before: () => entry },
        { dated: false, recordTime: undefined },
        findings,
      );
    }
    const row = paketId && findings.valid && isPaketEntry(paketId, change.row) ? ownRow() : undefined;
    if (row) this.paketEntries.set(slot, row);
    return { ...verdict, valid: findings.valid, findings: [...verdict.findings, ...findings.all] };
  }

  private caseFor(
    { topic, partition, offset, timestamp, key }: Seen,
    verdict: Verdict,
    earlier: Case | undefined,
    consequence: Case["consequence"],
  ): OpenCase {
    return {
      status: "open",
      topic,
      partition,
      offset,
      key: keyText(key),
      findings: findingsFor(verdict, this.language),
      firstSeen: earlier?.firstSeen ?? timestamp,
      lastSeen: timestamp,
      heldBack: (earlier?.heldBack ?? 0) + Number(consequence !== "forwarded"),
      consequence,
      waivable: waivable(verdict),
    };
  }
}
