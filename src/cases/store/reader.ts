/** The questions that commands, pages and actions ask of a store. */

import type { Language } from "../../identifiers/wording/index.ts";
import type { Position } from "../../kafka/partition.ts";
import type { Gaps } from "../../rules/coverage/coverage.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { ABSENT } from "../../state/key-table.ts";
import { fingerprintOfKey } from "../../state/memory/known-keys.ts";
import type { Selection, Target } from "../model/action.ts";
import type { BacklogDay, CaseStatus, Place, StoredCase } from "../model/case.ts";
import type { Cause } from "../model/cause.ts";
import { isAskedFor, isOfKind } from "../model/cause.ts";
import type { CaseFilter } from "../model/filter.ts";
import { inLanguage } from "../model/findings.ts";
import type { GateProgress } from "../model/gate.ts";
import { caseOf, type FaultyRecord, shownFindings } from "../model/record.ts";
import { TASKS_SHOWN, type Task, type Tasks, taskOf } from "../model/task.ts";
import { type Counts, sumOf } from "../model/totals.ts";
import { FLAG } from "./objects.ts";
import { CaseQuery, type Moment } from "./query.ts";
import type { Store } from "./store.ts";
import { type CheckedReferences, Suggestions } from "./suggestions.ts";

/** What the last catch-up saw. A store that has had none knows nothing yet. */
export interface Reading {
  /** When it began. */
  readonly at: number;
  readonly inputs: readonly string[];
  /** Offsets behind an open transaction. */
  readonly unread: number;
  /** The history has been read too, at this or an earlier time. Until then, counts are incomplete. */
  readonly hasHistory: boolean;
  /** The history is being read, and what it has shown so far may be out of date. */
  readonly isReading: boolean;
  /** The inputs of which every dead letter has been seen. */
  readonly withAllLetters: readonly string[];
  /** The inputs that are compacted. */
  readonly compacted?: readonly string[];
}

export class CaseReader {
  readonly store: Store;
  /** The inputs whose cases are listed. */
  readonly topics: readonly string[];

  constructor(store: Store, topics = store.notes.get<Reading>("reading")?.inputs ?? []) {
    this.store = store;
    this.topics = topics;
  }

  get reading(): Reading | undefined {
    return this.store.notes.get("reading");
  }

  /** A case whose own version is above it has changed since. */
  get version(): number {
    this.store.records.flush();
    return this.store.notes.get("version") ?? 0;
  }

  get moment(): Moment {
    const latest = this.store.database.sql<{ record: number | null }>(
      "SELECT max(number) AS record FROM records",
    );
    return { record: latest.get()?.record ?? 0, at: this.reading?.at ?? 0 };
  }

  /** Undefined where the config has no `references`. */
  get references(): CheckedReferences | undefined {
    return this.store.notes.get("references");
  }

  query(filter: CaseFilter): CaseQuery {
    return new CaseQuery(this.store, this.topics, filter);
  }

  record(number: number | undefined): FaultyRecord | undefined {
    return this.store.records.byNumber(number ?? 0);
  }

  records(numbers: readonly number[]): Iterable<FaultyRecord> {
    return this.store.records.each(numbers);
  }

  /** The latest record of a case, also of one that is closed. */
  recordOf(id: string): FaultyRecord | undefined {
    return this.store.records.ofCase(id).find(({ topic }) => this.topics.includes(topic));
  }

  recordAt(place: Place): FaultyRecord | undefined {
    return this.store.records.at(place);
  }

  /** There are several where the topic was made again. Cases come first, and then the later ones. */
  recordsAt(place: Position): FaultyRecord[] {
    const all = this.topics.includes(place.topic) ? this.store.records.between(place, place.offset + 1) : [];
    return all.sort((a, b) => Number(!a.state.status) - Number(!b.state.status) || b.timestamp - a.timestamp);
  }

  /** The record of the case that the object has now. */
  currentOf(topic: string, object: string | undefined): FaultyRecord | undefined {
    return object === undefined
      ? undefined
      : this.store.records.liveOf(topic, object).findLast(({ state }) => state.status);
  }

  /** The place of the latest record with this key, if the key names an object. */
  latestOf(topic: string, key: Buffer, table?: string): (Place & { isDeleted: boolean }) | undefined {
    return this.store.atOneMoment(() => {
      const { objects } = this.store;
      const name = fingerprintOfKey({ key });
      const slot = name ? objects.find(topic, name, table) : ABSENT;
      if (slot === ABSENT || !objects.has(slot, FLAG.isKnown)) return undefined;
      return { isDeleted: objects.has(slot, FLAG.isDeleted), ...objects.latest(slot) };
    });
  }

  chosen({ ids, filter }: Selection): Target[] {
    const numbers =
      ids.length > 0
        ? [...new Set(ids)].map((id) => this.recordOf(id)?.number)
        : this.query(filter).byAge("oldest");
    return numbers.map((record) => ({ record }));
  }

  /** Those of the records that are cases, with what other records suggest. */
  *cases(records: Iterable<FaultyRecord>, language: Language): Generator<StoredCase> {
    const { references, store } = this;
    const suggestions = references && new Suggestions(store, references);
    for (const record of records) {
      if (!record.state.status) continue;
      const found = caseOf(record, language);
      yield suggestions ? store.atOneMoment(() => suggestions.addTo(found, record, language)) : found;
    }
  }

  caseOf(record: FaultyRecord | undefined, language: Language): StoredCase | undefined {
    return [...this.cases(record ? [record] : [], language)][0];
  }

  /** Some of those that match, by their age. */
  page(
    filter: CaseFilter,
    first: "newest" | "oldest",
    language: Language,
    most: number,
    skipped = 0,
  ): StoredCase[] {
    return [...this.cases(this.records(this.query(filter).byAge(first, most, skipped)), language)];
  }

  /** The largest first, and only those with more than one case that matches. */
  sharedTasks(filter: CaseFilter, most: number, language: Language): Task[] {
    const asksForError = (filter.type ?? filter.code ?? filter.path) !== undefined;
    const tasks: Task[] = [];
    for (const row of this.query(filter).tasks(asksForError ? -1 : most, true)) {
      const task = this.taskFrom(row, language, filter);
      if (task.finding || (task.id === taskOf() && isOfKind(undefined, filter))) tasks.push(task);
      if (tasks.length === most) break;
    }
    return tasks;
  }

  causes(filter: CaseFilter): Cause[] {
    return this.query(filter).causes();
  }

  openTasks(): Tasks {
    const tasks = this.query({ status: "open" }).tasks(TASKS_SHOWN, false);
    return { largest: tasks.map((task) => this.taskFrom(task, "en")), count: tasks[0]?.all ?? 0 };
  }

  findingOf(task: number, language: Language): ReportedFinding | undefined {
    return this.page({ task }, "oldest", language, 1)[0]?.findings.find(
      (finding) => taskOf(finding) === task,
    );
  }

  /** How many cases there are of each status, and how many of them are only predicted or ready to send. */
  countsByStatus(): Record<CaseStatus | "predicted" | "ready", number> {
    const counts = { open: 0, waived: 0, corrected: 0, dismissed: 0, predicted: 0, ready: 0 };
    for (const { status, size, isPredicted, isReady } of this.query({}).groups()) {
      counts[status as CaseStatus] += size;
      counts.predicted += isPredicted * size;
      counts.ready += isReady * size;
    }
    return counts;
  }

  /** Of all records that were read, whatever became of them and whatever is waived today. */
  totals(): Counts {
    const { notes, records } = this.store;
    const ofOthers = (topic: string) =>
      Array.from(records.where("with-others", topic), ({ ofOthers = [] }) => ofOthers)
        .flat()
        .map(({ type, code, severity }) => ({ type: type ?? ("none" as const), code, severity, count: 1 }));
    return sumOf(
      this.topics.flatMap((topic) => [
        notes.get<Counts>(`counts ${topic}`) ?? {},
        { findings: ofOthers(topic) },
      ]),
    );
  }

  uncheckedIn(topic: string): Gaps {
    return this.store.notes.get(`unchecked ${topic}`) ?? { unchecked: [], unmatched: [] };
  }

  gateOf(topic: string): GateProgress | undefined {
    return this.store.notes.get(`gate ${topic}`);
  }

  /** Open and waived cases, by the times at which they were opened and closed. */
  backlog(): BacklogDay[] {
    return this.store.backlog.days(this.topics);
  }

  private taskFrom(
    { id, cases, first }: { id: number; cases: number; first: number },
    language: Language,
    filter: CaseFilter = {},
  ): Task {
    const record = this.record(first);
    const finding = record && shownFindings(record).find((one) => isAskedFor(one, { ...filter, task: id }));
    return { id, cases, finding: finding && inLanguage(finding, language) };
  }
}
