/** What a kept store does when the config or a topic is no longer the one that it has read. It loses no case by that. */
import { hash } from "node:crypto";
import { VERSION } from "../../config/package.ts";
import { isAnotherTopic } from "../../kafka/cluster.ts";
import { sentence } from "../../messages/messages.ts";
import { type FaultyRecord, NO_CASE } from "../model/record.ts";
import type { Cursor } from "./cursors.ts";
import type { TopicExtent } from "./extent.ts";
import { originalsOf } from "./fetch.ts";
import type { RouteInput } from "./input.ts";
import { forgetObjects } from "./replacements.ts";
import type { Sync } from "./sync.ts";
import { CaseUpdater } from "./updater.ts";

const BATCH = 10_000;

/** Without topic IDs, only a shorter log shows it. */
const isReplaced = ({ topic, ranges }: TopicExtent, { topicId, partitions }: Cursor) =>
  isAnotherTopic(topicId, topic?.id) ||
  Object.entries(partitions).some(
    ([at, { reached }]) => reached > (ranges.find(({ partition }) => `${partition}` === at)?.end ?? 0),
  );

function hasMissedRecords(
  { topic, ranges }: TopicExtent,
  { readAt = Date.now(), partitions }: Cursor,
): boolean {
  // A tombstone that came and went in between would be missed.
  const mayLackDeletes =
    topic?.compacted && Date.now() - readAt > Number(topic.config["delete.retention.ms"] ?? 0);
  return ranges.some(({ partition, offset, end }) => {
    const reached = partitions[partition]?.reached ?? Number.POSITIVE_INFINITY;
    return reached < offset || (mayLackDeletes && reached < end);
  });
}

function changeEach(
  sync: Sync,
  input: RouteInput,
  change: (record: FaultyRecord) => Partial<FaultyRecord> | undefined,
): void {
  const updater = new CaseUpdater(sync, input);
  for (const record of sync.store.records.where("live", input.name)) {
    const changes = change(record);
    if (changes) updater.save({ ...record, ...changes });
  }
}

/** What only the input showed may have been mended by a record that was never read. What the gate has written stays. */
function forgetInput(sync: Sync, input: RouteInput): void {
  forgetObjects(sync, input.name, () => true, 0);
  changeEach(sync, input, ({ gate, state }) => ({
    inInput: undefined,
    ofOthers: undefined,
    state: gate ? state : NO_CASE,
  }));
  for (const note of ["counts", "unchecked", "arrivals", "truncates", "events", "read before", "letters end"])
    sync.store.notes.set(`${note} ${input.name}`, undefined);
  sync.store.traffic.clear(input.name);
}

function noteTopicChange(sync: Sync, extent: TopicExtent): void {
  const { role, name, topic, inputs } = extent;
  const cursor = sync.cursors.of(extent);
  if (extent.isBarred || (!topic && role !== "cases")) return;
  const isNew = isReplaced(extent, cursor);
  const hasMissed = !isNew && hasMissedRecords(extent, cursor) && role !== "cases" && role !== "redriven";
  // A topic that inputs share was read for the others only, and has to be read again for a new one.
  const hasNewReader = inputs.some((input) => !(cursor.readers ?? [input.name]).includes(input.name));
  if (isNew || hasMissed || hasNewReader) Object.assign(cursor, { partitions: {}, readAt: undefined });
  Object.assign(cursor, { topicId: topic?.id, readers: inputs.map((input) => input.name) });
  if (!isNew && !hasMissed) return;

  if (role === "input") {
    sync.client.reporter.notice(sentence((m) => (isNew ? m.sync.isAnotherTopic : m.sync.hasMissed)(name)));
    forgetInput(sync, inputs[0] as RouteInput);
  } else if (role === "output") {
    sync.store.deliveries(name).clear();
    sync.store.records.touchAll();
  } else if (role === "cases") {
    sync.store.notes.set(`entries ${name}`, undefined);
    for (const input of inputs) {
      sync.store.notes.set(`has inferred cases ${input.name}`, true);
      changeEach(
        sync,
        input,
        ({ gate }) => gate && { gate: { ...gate, keptAt: undefined, unverified: true } },
      );
    }
  }
}

/** Has the input judged again from its start. Its cases are served meanwhile, and each changes when its record is read. */
function noteRuleChange(sync: Sync, input: RouteInput): void {
  const { store, client } = sync;
  const { config } = client.context;
  const { name, rules, route } = input;
  const parts = [
    VERSION,
    rules,
    config.registry?.url,
    route.source,
    route.context,
    Object.entries(config.references).sort(),
  ];
  const stamp = { rules: hash("sha256", JSON.stringify(parts)), lists: client.reference.listsHash };
  const before = store.notes.get<typeof stamp>(`stamp ${name}`);
  if (
    store.notes.change(`grounds ${name}`, [
      route.mode,
      input.output,
      sync.options.hasConfig,
      config.waivers,
      config.decisions,
      ...route.repair,
    ])
  )
    store.records.touchAll();
  if (!store.notes.change(`stamp ${name}`, stamp) || !before) return;

  if (!client.isSupervised) client.reporter.notice(sentence((m) => m.sync.judgingAgain(name)));
  const extent = sync.topicOf("input", input);
  const { partitions } = sync.cursors.of(extent);
  const reached = Object.fromEntries(
    Object.entries(partitions).map(([partition, own]) => [partition, own.reached]),
  );
  // The totals keep the records that Kafka has deleted, and so cannot be made again.
  const hasLost = extent.ranges.some(
    ({ partition, offset }) => offset > (partitions[partition]?.first ?? offset),
  );
  const indexed = before.rules === stamp.rules ? reached : undefined;
  store.notes.set(`read before ${name}`, { counted: hasLost ? reached : undefined, indexed });
  for (const note of [...(hasLost ? [] : ["counts"]), "unchecked", "arrivals"])
    store.notes.set(`${note} ${name}`, undefined);
  if (!hasLost) store.traffic.clear(name);
  store.notes.set(`judge again ${name}`, true);
  for (const own of Object.values(partitions)) own.next = own.first;
  if (before.rules !== stamp.rules) store.ids.doubtAll();
}

export function noteChanges(sync: Sync): void {
  if (!sync.store.database.isKept) return;
  for (const extent of sync.extent.topics) noteTopicChange(sync, extent);
  for (const input of sync.inputs) noteRuleChange(sync, input);
}

/** After a change of rules, for the cases whose records the input no longer has. */
export async function judgeKeptAgain(sync: Sync, input: RouteInput): Promise<void> {
  const { records, notes } = sync.store;
  if (!notes.get(`judge again ${input.name}`)) return;
  const { ranges } = sync.topicOf("input", input);
  const updater = new CaseUpdater(sync, input);
  const batch: FaultyRecord[] = [];
  async function judge(): Promise<void> {
    for (const [record, original] of await originalsOf(sync.client, input, batch.splice(0))) {
      input.judgeInto(record, original);
      updater.save(record);
    }
  }
  for (const record of records.where("live", input.name)) {
    const start = ranges.find(({ partition }) => partition === record.partition)?.offset ?? 0;
    if ((!record.inInput || record.offset < start) && batch.push(record) === BATCH) await judge();
  }
  await judge();
  notes.set(`judge again ${input.name}`, undefined);
}
