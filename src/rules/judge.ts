/** The one function from a record to its verdict. It reads neither the clock nor the network. */
import { type Format, Unreadable } from "../formats/format.ts";
import { checkIdChanged } from "./across/id-changed.ts";
import { checkPaketEntry } from "./across/paket.ts";
import { checkIssuer, checkSparte } from "./across/partners.ts";
import { type Ahead, judgingAhead } from "./ahead.ts";
import { Decoder, type Payload } from "./decoder.ts";
import { type Change, contentReader, type NoRow } from "./envelopes/change.ts";
import { isRowless } from "./envelopes/table.ts";
import { operationInHeaders } from "./envelopes/tools.ts";
import { FieldPath } from "./field-path.ts";
import { FieldCheck } from "./fields.ts";
import { Findings } from "./findings.ts";
import { keyColumns, keyField } from "./key.ts";
import { configuredFields, type Extra, type Field, namesFor } from "./meaning.ts";
import type { RuleOptions, Schemas } from "./options.ts";
import { place } from "./places/place.ts";
import { listKey, NO_REFERENCE, nearMatch, type Reference } from "./reference.ts";
import { findMissing } from "./required.ts";
import { type FoundId, isSound, type Verdict, valueIn } from "./verdict.ts";

export interface InputRecord {
  readonly value: Buffer | null;
  /** The length of `value`, where asking for that takes time. */
  readonly size?: number;
  readonly key?: Buffer | null;
  readonly timestamp?: number;
  /** The value of the last header of that name, which with `inAnyCase` may have other capitals. */
  header?(name: string, inAnyCase?: boolean): Buffer | null | undefined;
  /** Where a file has settled the format, or holds the schema. */
  readonly format?: Format | undefined;
}

export type Judge = (record: InputRecord) => Verdict;

export interface Surroundings {
  readonly schemas: Schemas;
  /** Asked for each record, since the gate swaps it when its files change. */
  readonly reference?: () => Reference;
  /** The input topic, for the waivers that hold only there. */
  readonly topic?: string;
  /** The records come from a file, whose dates need not lie in the future. */
  readonly inFile?: boolean;
  /** What the verdict's row holds beyond the fields that the rules ask for. */
  readonly extra?: Extra;
}

const NONE: readonly never[] = [];
const passing = (noRow: NoRow): Verdict => ({
  valid: true,
  ids: NONE,
  findings: NONE,
  row: undefined,
  noRow,
});
const TOMBSTONE = passing({ kind: "delete" });

/** One record on its way through the steps. Each step fills in a part, and the last that it needs gives the verdict. */
interface Work {
  readonly record: InputRecord;
  payload: Payload | undefined;
  fields: readonly Field[];
  change: Change | undefined;
  findings: Findings | undefined;
  ids: readonly FoundId[];
  verdict: Verdict | undefined;
}

/** Throws `Unreadable`. */
type Step = (work: Work, reference: Reference) => Verdict | undefined;

export function buildJudge(
  options: RuleOptions,
  { schemas, reference, topic, inFile, extra }: Surroundings,
): Ahead<InputRecord> {
  const configured = configuredFields(options.fields);
  const required = configured.filter((entry) => entry.required);
  const { envelope = "auto" } = options;
  const identity = options.identity?.flatMap((path) => new FieldPath(path).names) ?? [];
  const asked = extra === "all" ? extra : [...(extra ?? []), ...identity];
  const decoder = new Decoder(namesFor(configured, asked, envelope), options.limits, schemas);
  const contentIn = contentReader(envelope, decoder);
  const keyPlace = options.key && place({ type: options.key, strength: "stated" });
  const keyDecoder = new Decoder(namesFor(configured, "all"), options.limits, schemas);

  function checkFields(record: InputRecord, change: Change, findings: Findings, withKey: boolean): FoundId[] {
    const check = new FieldCheck(change, findings);
    const ids = check.all();
    if (keyPlace && withKey && record.key) {
      const key = keyField(keyColumns(record.key, keyDecoder, record), keyPlace.type);
      if (key) check.check(key, keyPlace);
    }
    for (const entry of required) findMissing(change, entry, findings);
    return ids;
  }

  function checkAcross(
    record: InputRecord,
    change: Change,
    ids: readonly FoundId[],
    lists: Reference["lists"],
    findings: Findings,
  ): void {
    const { row } = change;
    for (const id of ids) {
      if (!isSound(id)) continue;
      if (id.type === "mp") checkIssuer(id, row, findings);
      if (id.type === "paket")
        checkPaketEntry(id, change, { dated: !inFile, recordTime: record.timestamp }, findings);
      checkSparte(id, row, findings);
      if (lists.size > 0) checkListed(id, lists, findings);
    }
    if (change.operation === "update" || change.operation === "create") {
      const oldKey = () => {
        const header = record.header?.("__debezium.oldkey");
        return header?.[0] === 0x7b ? keyColumns(header, keyDecoder) : [];
      };
      checkIdChanged(change, ids, oldKey, findings);
    }
  }

  const findFormat: Step = (work) => {
    const { record } = work;
    const { value, format } = record;
    if (value === null) return TOMBSTONE;
    const operation = envelope === "auto" ? operationInHeaders(record) : undefined;
    if (operation && isRowless(operation)) return passing({ kind: operation });
    work.payload = format
      ? { format, bytes: value, start: 0 }
      : decoder.identify(value, options.format, "value", record);
    return undefined;
  };

  const read: Step = (work) => {
    work.fields = decoder.readAs(work.payload as Payload);
    return undefined;
  };

  const findRow: Step = (work) => {
    const content = contentIn(work.fields);
    if ("kind" in content) return passing(content);
    work.change = content;
    return undefined;
  };

  const findIds: Step = (work, { lists, waivers }) => {
    const { record } = work;
    const change = work.change as Change;
    const findings = new Findings(options, waivers, topic, record);
    work.findings = findings;
    if (!change.each) {
      work.ids = checkFields(record, change, findings, true);
      return undefined;
    }
    // So that the findings of one row stay together.
    work.ids = change.each.flatMap((one, at) => {
      const ids = checkFields(record, one, findings, at === 0);
      checkAcross(record, one, ids, lists, findings);
      return ids;
    });
    return verdictOf(work);
  };

  const compareIds: Step = (work, { lists }) => {
    checkAcross(work.record, work.change as Change, work.ids, lists, work.findings as Findings);
    return verdictOf(work);
  };

  const steps = [findFormat, read, findRow, findIds, compareIds];

  function judgeAll(records: readonly InputRecord[], reference: Reference): Verdict[] {
    const works = records.map(workOn);
    for (const step of steps) {
      for (const work of works) {
        try {
          work.verdict ??= step(work, reference);
        } catch (error) {
          if (!(error instanceof Unreadable)) throw error;
          const findings = new Findings(options, reference.waivers);
          findings.add(error.problem, {});
          work.verdict = { valid: findings.valid, ids: [], findings: findings.all, row: undefined };
          if (error.problem.code === "too-large") endGroupWith(work, works);
        }
        if (work.fields.length > MANY_FIELDS) endGroupWith(work, works);
      }
    }
    return works.map(({ verdict }) => verdict as Verdict);
  }

  return judgingAhead(judgeAll, sizeOf, reference ?? (() => NO_REFERENCE));
}

/** A record with more ends its group. */
const MANY_FIELDS = 10_000;

/** Size does not always tell the cost: ten bytes of Avro can hold millions of nulls. The rest is judged in its turn. */
function endGroupWith(last: Work, works: Work[]): void {
  works.length = works.indexOf(last) + 1;
}

const sizeOf = (record: InputRecord) => record.size ?? record.value?.length ?? 0;

const workOn = (record: InputRecord): Work => ({
  record,
  payload: undefined,
  fields: NONE,
  change: undefined,
  findings: undefined,
  ids: NONE,
  verdict: undefined,
});

function verdictOf({ payload, change, findings, ids }: Work): Verdict {
  const { valid, all } = findings as Findings;
  return { valid, ids, findings: all, row: change?.row, change, format: payload?.format };
}

function checkListed(id: FoundId, lists: Reference["lists"], findings: Findings): void {
  const list = lists.get(id.type);
  const value = list && listKey(id.type, valueIn(id));
  if (!list || value === undefined || list.has(value)) return;
  findings.about(id, {
    code: "not-listed",
    // Hundreds of look-ups, so only for a finding that is shown.
    get suggestion() {
      return nearMatch(list, value);
    },
  });
}
