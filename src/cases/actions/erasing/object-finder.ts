/**
 * Finds the objects that a key or an ID means, and all their records. That takes two readings of each topic, since a
 * delete has nothing but its key, and an object's first records may lack its ID.
 */
import { CannotRun } from "../../../config/cannot-run.ts";
import { ID_TYPES } from "../../../identifiers/types.ts";
import type { WireRecord } from "../../../kafka/codec/record.ts";
import { sentence } from "../../../messages/messages.ts";
import { PARTITION } from "../../../routing/case-topic.ts";
import { repairsIn } from "../../../routing/repairing.ts";
import { valueOfFact } from "../../../rules/across/known.ts";
import { KEY_PATH } from "../../../rules/key.ts";
import { tableOf } from "../../../rules/objects.ts";
import { keyNamed } from "../../../rules/scope.ts";
import { type FoundId, type Verdict, valueIn } from "../../../rules/verdict.ts";
import { closedIn } from "../../../state/cases/entries.ts";
import { ledgerEntryIn, originalNamed } from "../../../state/cases/ledger.ts";
import { type Fingerprint, hexOf } from "../../../state/fingerprint.ts";
import { ABSENT } from "../../../state/key-table.ts";
import { fingerprintOfKey, type Key, keyIn } from "../../../state/memory/known-keys.ts";
import { entryIn, handoverIn } from "../../../state/memory/records.ts";
import type { Sought } from "../../model/erasure.ts";
import { idOf, isOwnIn, meantBy, ROLE } from "../../model/id-uses.ts";
import { caseIdAt, type FaultyRecord, findingsOf } from "../../model/record.ts";
import { FLAG } from "../../store/objects.ts";
import type { RouteInput } from "../../sync/input.ts";
import type { Sync } from "../../sync/sync.ts";
import { Candidate, type Occurrence, tellApart } from "./candidate.ts";
import { type Copy, copiesIn, type Searched } from "./topics.ts";

/** The others are those of firms, areas and kinds of reading, which many objects have. */
const PERSONAL: readonly (string | null)[] = [
  "malo",
  "melo",
  "nelo",
  "tr",
  "sr",
  "mastr",
  "eeg",
  "zaehler",
  "lokation",
  "ressource",
];

/** What stands in more is no one person's. */
const MOST_OBJECTS = 1000;
/** Looking for more in a record's bytes takes longer than judging it. */
const MOST_NEEDLES = 20;

const bytesOf = ({ bytes, start, end }: Key) => Buffer.from(bytes.subarray(start, end));
const spellingsOf = (id: FoundId) => [valueIn(id), meantBy(id)].filter((one) => one !== undefined);
const nameOf = (key: Buffer) => bytesOf(keyIn({ key }) as Key);
/** Inputs that share an output share their keys. */
const scoped = ({ output }: RouteInput, name: Buffer) => `${output} ${name.toString("latin1")}`;

/** Erased records are read too, so that a second run finds the copies made since. `visit` must copy what it keeps. */
export async function readAll(
  { client }: Sync,
  searched: Searched,
  visit: (partition: number, stored: WireRecord) => void,
): Promise<void> {
  const { ranges, topic, inputs, role } = searched;
  const each: Parameters<typeof client.read>[1] = async ({ partition, records }) => {
    if (["input", "output", "dlq"].includes(role) || (role === "cases" && partition === PARTITION.records))
      for (const { route } of inputs) await client.loadSchemas(route, records);
    for (const stored of records) visit(partition, stored);
  };
  await client.read(ranges, each, topic.name, { withErased: true, keepsNoBytes: true });
}

export class ObjectFinder {
  private readonly sync: Sync;
  private readonly sought: Sought;
  private readonly bytes: Buffer;
  /** By `scoped` name, one for each table. A record of no object stands for itself. */
  private readonly byName = new Map<string, Candidate[]>();
  /** What a record has to have in its bytes to be worth judging. */
  private readonly needles = new Map<string, Buffer>();
  /** The IDs of the objects that are named. */
  private readonly ids = new Set<string>();
  /** By each key of those objects, all that have it. An input stands for its objects that are no candidates. */
  private readonly holders = new Map<string, Set<Candidate | RouteInput>>();

  constructor(sync: Sync, sought: Sought) {
    this.sync = sync;
    this.sought = sought;
    this.bytes = sought.kind === "key" ? keyNamed(sought.text) : Buffer.from(sought.text);
    this.lookFor(this.bytes);
    if (sought.kind === "value") this.ids.add(sought.text);
  }

  async find(topics: readonly Searched[], inputs: readonly RouteInput[]): Promise<Candidate[]> {
    for (const input of inputs) this.nameInStore(input);
    for (const searched of topics.filter(({ role }) => role !== "findings"))
      await readAll(this.sync, searched, (partition, stored) => {
        if (searched.role === "memory") this.nameInMemory(searched, stored);
        else if (searched.role === "redriven") this.nameInLedger(searched, stored);
        else for (const copy of copiesIn(searched, partition, stored)) this.name(copy, stored);
      });
    if (this.byName.size === 0 && this.sought.kind === "key") return [];

    for (const id of this.ids) this.lookFor(Buffer.from(id));
    const deletes = new Map<string, number>();
    for (const searched of topics.filter(({ role }) => !["findings", "memory", "redriven"].includes(role)))
      await readAll(this.sync, searched, (partition, stored) => {
        const isClosed = searched.role === "cases" && partition === PARTITION.closed;
        const closed =
          isClosed && stored.value?.includes('"delete"') ? closedIn(`${stored.value}`) : undefined;
        if (closed?.closedBy === "delete") deletes.set(closed.id, closed.closedAt);
        for (const copy of copiesIn(searched, partition, stored))
          this.collect(copy, searched, partition, stored);
      });
    const all = [...this.byName.values()].flat();
    for (const candidate of all) {
      for (const input of inputs)
        if (input.output === candidate.input.output) this.collectInStore(candidate, input);
      // The input loses a delete long before the letters go.
      for (const { original } of [...candidate.occurrences]) {
        const timestamp = original && deletes.get(caseIdAt(original));
        if (timestamp !== undefined) candidate.occurrences.push({ ...NO_RECORD, timestamp, isDelete: true });
      }
    }
    for (const namesakes of this.byName.values()) if (namesakes.length > 1) tellApart(namesakes);
    if (this.sought.kind === "value") for (const candidate of all) candidate.endAtDelete();
    return all;
  }

  holdersOf(key: Buffer): Set<Candidate | RouteInput> | undefined {
    return this.holders.get(nameOf(key).toString("latin1"));
  }

  private addHolder(key: Buffer, candidate: Candidate): Candidate {
    this.holders.set(nameOf(key).toString("latin1"), (this.holdersOf(key) ?? new Set()).add(candidate));
    return candidate;
  }

  private lookFor(bytes: Buffer): void {
    if (bytes.length > 0) this.needles.set(bytes.toString("latin1"), bytes);
  }

  /** A name from fields may be encoded in any way. */
  private mayConcern({ input, record }: Copy): boolean {
    if (input.rules.identity || record.keyStart < 0 || this.needles.size > MOST_NEEDLES) return true;
    const own = record.bytes.subarray(record.start, record.end);
    for (const needle of this.needles.values()) if (own.includes(needle)) return true;
    return false;
  }

  private namesOf({ input, record }: Copy, verdict: Verdict): Buffer[] {
    const keys = input.objects.of(record, verdict).flatMap((one) => keyIn(one) ?? []);
    return keys.map(bytesOf);
  }

  private known(input: RouteInput, name: Buffer, table: string | undefined): Candidate[] {
    return (this.byName.get(scoped(input, name)) ?? []).filter(
      (one) => (one.table ?? table) === (table ?? one.table),
    );
  }

  private add(
    input: RouteInput,
    name: Buffer,
    table: string | undefined,
    isNamed: boolean,
    isObject = true,
  ): Candidate {
    let [candidate] = this.known(input, name, table);
    if (!candidate) {
      candidate = new Candidate(input, isObject ? name : null, table);
      this.byName.set(scoped(input, name), [...(this.byName.get(scoped(input, name)) ?? []), candidate]);
    }
    candidate.table ??= table;
    candidate.isNamed ||= isNamed;
    return candidate;
  }

  private addNamed(input: RouteInput, key: Buffer, table?: string, isNamed = true): Candidate {
    if (this.byName.size > MOST_OBJECTS)
      throw new CannotRun(sentence((m) => m.erasure.tooManyObjects(MOST_OBJECTS)));
    // The last of a name's parts is the value of a column.
    this.lookFor(key.subarray(key.lastIndexOf(0, -2) + 1));
    return this.addHolder(key, this.add(input, nameOf(key), table, isNamed));
  }

  /** The name is the key, or a table and the values of some columns. */
  private isSought(name: Buffer | null | undefined): boolean {
    return !!name && (name.equals(this.bytes) || name.subarray(name.indexOf(0) + 1).equals(this.bytes));
  }

  private idsIn(verdict: Verdict, stored: WireRecord): string[] {
    const own = verdict.ids
      .filter((id) => PERSONAL.includes(id.type) || isOwnIn(verdict, id))
      .flatMap(spellingsOf);
    return [...own, ...repairsIn(stored).flatMap(({ from, to }) => (own.includes(to) ? from : []))];
  }

  /** `named` where it is the record's key or own ID, and `had` where it stands elsewhere in it. */
  private matchOf(
    { input, record }: Copy,
    verdict: Verdict,
    stored: WireRecord,
  ): "named" | "had" | undefined {
    const { kind, text } = this.sought;
    if (verdict.noRow && verdict.noRow.kind !== "delete") return undefined;
    const objects = input.objects.of(record, verdict);
    const isKey = objects[0] === record || (input.rules.identity !== undefined && kind === "key");
    if (
      (isKey && record.key?.equals(this.bytes)) ||
      objects.some((one) => one !== record && this.isSought(one.key))
    )
      return "named";
    if (kind === "key") return undefined;
    const became = repairsIn(stored).flatMap(({ from, to }) => (from === text ? to : []));
    const found = verdict.ids.filter((id) =>
      spellingsOf(id).some((one) => one === text || became.includes(one)),
    );
    if (found.length === 0) return undefined;
    // No key can name a record of no object, so it is the ID's if it has no other of that type.
    const isAlone = (id: FoundId) =>
      PERSONAL.includes(id.type) &&
      verdict.ids.every((other) => other.type !== id.type || found.includes(other));
    const hasObject = objects.some(({ key }) => key);
    return found.some((id) =>
      hasObject ? id.field.name.text === KEY_PATH || isOwnIn(verdict, id) : isAlone(id),
    )
      ? "named"
      : "had";
  }

  private name(copy: Copy, stored: WireRecord): void {
    if (this.sought.kind === "key" && !this.mayConcern(copy)) return;
    const { input, record } = copy;
    const verdict = input.judge(record);
    const match = this.matchOf(copy, verdict, stored);
    if (!match) return;
    const objects = input.objects.of(record, verdict).flatMap(({ key }) => key ?? []);
    // An event with several rows names only the row whose key it is.
    for (const key of objects.length > 1 ? objects.filter((one) => this.isSought(one)) : objects) {
      const candidate = this.addNamed(input, Buffer.from(key), tableOf(verdict), match === "named");
      if (record.key) this.addHolder(record.key, candidate);
    }
    if (match === "named" && objects.length <= 1)
      for (const id of this.idsIn(verdict, stored)) this.ids.add(id);
  }

  private nameInMemory({ inputs: [input] }: Searched, stored: WireRecord): void {
    const { key, known = [] } = entryIn(stored) ?? handoverIn(stored) ?? {};
    const name = key?.bytes.subarray(key.start, key.end);
    const hasId =
      this.sought.kind === "value" && known.some((fact) => valueOfFact(fact) === this.sought.text);
    if (input && name && (hasId || this.isSought(name) || name.equals(nameOf(this.bytes))))
      this.addNamed(input, Buffer.from(name));
  }

  /** An object that was sent under a repaired key has both. */
  private nameInLedger({ inputs }: Searched, { key: place, value }: WireRecord): void {
    const input = inputs.find(({ name }) => name === originalNamed(`${place}`)?.topic);
    if (!input || !value || input.rules.identity) return;
    const { key, from, changes } = ledgerEntryIn(value);
    const keys = [key ?? [], from ?? []].flat();
    const hasId =
      this.sought.kind === "value" && changes?.ownIds.some((id) => valueOfFact(id) === this.sought.text);
    if (!hasId && !keys.some((one) => one.equals(this.bytes))) return;
    for (const one of keys) this.addNamed(input, one).isRepairedKey ||= from !== undefined && one === key;
  }

  private nameInStore(input: RouteInput): void {
    const { objects, ids, records } = this.sync.store;
    const { kind, text } = this.sought;
    const holders = kind === "value" ? ID_TYPES.flatMap((type) => [...ids.holders(idOf(type, text))]) : [];
    for (const slot of [
      objects.find(input.name, fingerprintOfKey({ key: this.bytes }) as Fingerprint),
      ...holders.map(({ object }) => object),
    ]) {
      const key = slot !== ABSENT && objects.topicOf(slot) === input.name ? objects.keyOf(slot) : null;
      if (key) this.addNamed(input, key, objects.tableOf(slot));
    }
    if (records.withKey(input.name, this.bytes).some((one) => isKeyedBy(one, input)))
      this.addNamed(input, this.bytes);
    for (const one of kind === "value" ? records.withText(text) : [])
      if (one.topic === input.name && one.key && isKeyedBy(one, input) && idsOfStored(one).includes(text))
        this.addNamed(input, one.key, one.table, false);
  }

  private collect(copy: Copy, { topic }: Searched, partition: number, stored: WireRecord): void {
    if (!this.mayConcern(copy)) return;
    const { input, record, original } = copy;
    const verdict = input.judge(record);
    const [names, table] = [this.namesOf(copy, verdict), tableOf(verdict)];
    const [match, ids] = [this.matchOf(copy, verdict, stored), this.idsIn(verdict, stored)];
    const [name] = names.length === 1 ? names : [];
    const isNamesake = name !== undefined && record.hasValue && this.byName.has(scoped(input, name));
    const isShared = isNamesake || match !== undefined || ids.some((id) => this.ids.has(id));
    let candidates = name ? this.known(input, name, table) : [];
    // A tombstone is about the objects whose records have its key.
    if (name && !record.hasValue && input.rules.identity)
      candidates = [...this.byName.values()]
        .flat()
        .filter((one) => one.input === input && (one.key?.equals(name) || one.name?.equals(name)));
    if (candidates.length === 0 && isShared) {
      // Its copies are the same record, and only their time shows that.
      const alone = Buffer.from(`\0${record.timestamp} ${match} ${ids}`);
      candidates = [
        this.add(input, name ?? alone, table, names.length === 0 && match === "named", name !== undefined),
      ];
    }
    if (record.key && record.hasValue) this.holdersOf(record.key)?.add(candidates[0] ?? input);
    const { offset, timestamp } = stored;
    for (const candidate of candidates)
      candidate.occurrences.push({
        place: { topic: topic.name, partition, offset, timestamp },
        original,
        key: record.key && Buffer.from(record.key),
        timestamp: record.timestamp,
        isDelete: !record.hasValue || verdict.noRow?.kind === "delete",
        isTombstone: !record.hasValue,
        isMatch: match !== undefined,
        ids,
      });
  }

  private collectInStore(candidate: Candidate, input: RouteInput): void {
    const { objects, ids, records } = this.sync.store;
    const { name, key, table, occurrences } = candidate;
    const fingerprint = fingerprintOfKey({ key: name });
    if (!fingerprint || !key) return;
    const add = (original: Occurrence["original"] & object, isDelete: boolean, own: readonly string[]) => {
      const { topic, partition, offset, timestamp } = original;
      const isMatch = own.includes(this.sought.text);
      occurrences.push({
        place: undefined,
        original: { topic, partition, offset, timestamp },
        key,
        timestamp,
        isDelete,
        isMatch,
        ids: own,
      });
    };
    const slot = objects.find(input.name, fingerprint, table);
    if (slot !== ABSENT) {
      const own = ids.usesOf(slot).flatMap(({ id, role }) => (role === ROLE.refers ? [] : valueOfFact(id)));
      add(objects.latest(slot), objects.has(slot, FLAG.isDeleted), own);
    }
    for (const one of records.withKey(input.name, key)) {
      const isOwn = one.object === undefined ? isKeyedBy(one, input) : one.object === hexOf(fingerprint);
      if (isOwn && (one.table ?? table) === (table ?? one.table)) add(one, false, idsOfStored(one));
    }
  }
}

const NO_RECORD = { place: undefined, original: undefined, key: null, isMatch: false, ids: [] };

/** A row that only a letter or the ledger has told of does not say what its object is. */
const isKeyedBy = ({ object, key, state }: FaultyRecord, { rules }: RouteInput): boolean =>
  object === undefined
    ? !rules.identity && !state.status
    : object === hexOf(fingerprintOfKey({ key }) ?? { a: 0, b: 0, c: 0 });

function idsOfStored(record: FaultyRecord): string[] {
  const faulty = findingsOf(record).flatMap(({ type, value }) =>
    PERSONAL.includes(type) && value ? [value, value.trim()] : [],
  );
  const { repairs = [], ownIds = [] } = record.sent?.changes ?? record.changes ?? {};
  return [
    ...faulty,
    ...repairs.flatMap(({ from, to }) => (faulty.includes(from) ? to : [])),
    ...ownIds.map(valueOfFact),
  ];
}
