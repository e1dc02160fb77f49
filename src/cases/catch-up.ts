/** Brings a store up to date: first what became of the records, then the records, and then how the cases stand. */
import { Doubts } from "./across/doubts.ts";
import { Arrivals } from "./across/horizon.ts";
import { review, uncheckedText } from "./across/review.ts";
import type { Web } from "./across/web.ts";
import { sizeOf } from "./client.ts";
import { findDuplicates } from "./duplicates.ts";
import { type LetterListener, readLedger, readLetters, readOutput } from "./evidence.ts";
import type { Extent, TopicExtent } from "./extent.ts";
import { Fold } from "./fold.ts";
import { type GateView, gateOf } from "./gate-view.ts";
import { History } from "./history.ts";
import { rulesKnownTo } from "./known-rules.ts";
import { findHeldWithoutLetter } from "./late-incidents.ts";
import type { Reading } from "./reading.ts";
import { type Dismissals, dismissalsIn, Settler } from "./settle.ts";
import type { Source } from "./source.ts";
import type { Store } from "./store/store.ts";

export interface CatchUpOptions {
  /** Whether the rules come from a config file. */
  readonly hasConfig: boolean;
  /** Only a part of each input is read, and records outside it are no cases. */
  readonly isPartial?: boolean | undefined;
  readonly onLetter?: LetterListener | undefined;
  /** From a caller that follows the decisions, and itself touches the incidents that a new one bears on. */
  readonly dismissals?: Dismissals | undefined;
}

async function readInput(reading: Reading, { ranges, sources }: TopicExtent, extent: Extent): Promise<void> {
  const source = sources[0] as Source;
  const history = await History.load(reading.client, source, reading.store.database);
  const arrivals = new Arrivals(reading.store, source.name, extent.at);
  const committed = extent.committed.get(source.name) ?? new Map();
  const fold = new Fold(reading, source, { history, arrivals }, ranges, committed);
  await reading.follow(
    "input",
    ranges,
    (slice) => fold.add(slice),
    () => fold.saveCounts(),
  );
  fold.finish();
}

/** What was predicted of a record may be known once the gate has passed it. */
function touchPassed(store: Store, topic: string, passed: GateView["passed"]): void {
  const earlier = new Map(store.note<[number, number][]>(`passed ${topic}`));
  for (const partition of new Set([...earlier.keys(), ...passed.keys()])) {
    const ends = [earlier.get(partition) ?? 0, passed.get(partition) ?? 0];
    store.incidents.touchPredicted({ topic, partition, offset: Math.min(...ends) }, Math.max(...ends));
  }
  store.setNote(`passed ${topic}`, [...passed]);
}

async function settle(
  reading: Reading,
  source: Source,
  extent: Extent,
  options: CatchUpOptions,
): Promise<GateView> {
  const { client, store, focus } = reading;
  const { name } = source;

  if (options.isPartial) store.incidents.dropUnread(name);
  const settler = new Settler(
    reading,
    source,
    rulesKnownTo(client, source, options.hasConfig),
    options.dismissals ?? dismissalsIn(client.snapshot),
  );
  settler.adoptReports();
  let gate = gateOf(store, source, extent);
  const { passed, hasAllLetters, output } = gate;
  const { waivers, decisions } = client.context.config;
  const grounds = JSON.stringify([
    options.dismissals ? null : client.snapshot.stamp,
    waivers,
    decisions,
    options.hasConfig,
    source.route.mode,
    hasAllLetters,
    output,
  ]);
  if (store.note(`grounds ${name}`) !== grounds) store.incidents.touchAll(name);
  store.setNote(`grounds ${name}`, grounds);
  touchPassed(store, name, passed);

  // A store that follows the letters misses none, so once is enough.
  const canShowLoss = output === "whole" || (output === "partial" && !hasAllLetters);
  const isSearched = store.note(`first arrived ${name}`) !== undefined;
  if (!focus && canShowLoss && !isSearched && [...passed.values()].some(Boolean)) {
    store.setNote(`first arrived ${name}`, [...(await findHeldWithoutLetter(reading, source, gate))]);
    gate = gateOf(store, source, extent);
  }
  await settler.settle(gate);
  if (focus || store.note(`compared ${name}`)) return gate;
  await reading.unlessResting(`compare ${name}`, async () => {
    await findDuplicates(reading, source);
    await settler.settle(gate);
    store.setNote(`compared ${name}`, true);
  });
  return gate;
}

/** Returns the inputs whose findings have changed. */
async function compareAcross(reading: Reading, web: Web, { topics, at }: Extent): Promise<Source[]> {
  const { store, client } = reading;
  const inputs = topics.filter(({ role }) => role === "input");
  const sights = inputs.map((input) => new Arrivals(store, input.name, at).sight(input));
  const doubts = new Doubts(store, web, sights);
  for (const [type, why] of doubts.unchecked)
    client.reporter.notice(uncheckedText(type, web.homes[type] as string, why));
  for (const count of doubts.ripen()) await reading.showProgress("shared IDs", count);
  const changed: Source[] = [];
  for (const source of inputs.flatMap(({ sources }) => sources))
    if (await review(reading, source, web.numberOf(source.name), doubts)) changed.push(source);
  return changed;
}

/** Returns what is known of each input's gate. */
export async function catchUp(
  reading: Reading,
  sources: readonly Source[],
  extent: Extent,
  options: CatchUpOptions,
): Promise<Map<Source, GateView>> {
  const { store, web } = reading;
  // With the homes first, few references have to wait for their ID.
  const isLast = ({ role, name }: TopicExtent) =>
    Number(role === "input" && !Object.values(web?.homes ?? {}).includes(name));
  for (const topic of extent.topics.toSorted((a, b) => isLast(a) - isLast(b))) {
    const { role, name, ranges, sources: own } = topic;
    const began = Date.now();
    if (sizeOf(reading.unread(role, ranges)) > 0) {
      for (const source of own) store.setNote(`compared ${source.name}`, false);
      if (role === "dlq") await readLetters(reading, own, ranges, options.onLetter);
      else if (role === "redriven") await readLedger(reading, ranges);
      else if (role === "output") await readOutput(reading, own, ranges);
      else await readInput(reading, topic, extent);
    }
    if (topic.topic) store.setNote(`read ${role} ${name}`, began);
  }
  const gates = new Map<Source, GateView>();
  for (const source of sources) gates.set(source, await settle(reading, source, extent, options));
  // Only now has each object the own IDs that a repair gave it.
  for (const source of web ? await compareAcross(reading, web, extent) : [])
    gates.set(source, await settle(reading, source, extent, options));
  store.commit();
  return gates;
}
