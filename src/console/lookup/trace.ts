/** `trace`, on the few records that the store's index names. */
import type { Traced } from "../../cases/case.ts";
import { caseOf } from "../../cases/cases.ts";
import { StoredMemory } from "../../cases/keys/stored.ts";
import type { Source } from "../../cases/source.ts";
import { Database } from "../../cases/store/database.ts";
import type { Incident } from "../../cases/store/incidents.ts";
import { idTerm, keyTerms, type Mention, type Mentions } from "../../cases/store/mentions.ts";
import type { Store } from "../../cases/store/store.ts";
import { SEARCH_ORDER, Search } from "../../cleanup/trace/search.ts";
import { Sightings } from "../../cleanup/trace/sightings.ts";
import { type Outlook, traced } from "../../cleanup/trace/trace.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import type { WireRecord } from "../../kafka/codec/record.ts";
import { NO_REFERENCE } from "../../rules/reference.ts";
import { Worklist } from "../store/worklist.ts";
import { fetchAt, type Line } from "./lookup.ts";

/** Each may take a fetch of its own. */
export const MOST_TRACED = 20;

export interface Found {
  readonly records: readonly Traced[];
  /** Whether the index names further records. */
  readonly hasMore: boolean;
}

export interface Scene {
  readonly store: Store;
  readonly outlook: Outlook;
  readonly language: Language;
}

type Fetched = [Mention, WireRecord];

const ownersOf = (sources: readonly Source[], { role, topic }: Mention) =>
  sources.filter(
    ({ name, dlq, output }) => topic === (role === "input" ? name : role === "dlq" ? dlq : output),
  );

/** Where the outputs have the keys of these records. */
function arrivalsOf(mentions: Mentions, sources: readonly Source[], fetched: readonly Fetched[]): Mention[] {
  const terms = fetched.flatMap(([place, { key }]) =>
    key ? ownersOf(sources, place).map(({ output }) => keyTerms("output", output)(key)) : [],
  );
  const keys = new Set(terms);
  return [...keys].flatMap((term) => mentions.find(term, Math.ceil((2 * MOST_TRACED) / keys.size)));
}

async function trace(
  line: Line,
  { store, outlook, language }: Scene,
  sought: string | Buffer,
  terms: readonly number[],
): Promise<Found> {
  const mentions = store.mentions as Mentions;
  const named = terms.flatMap((term) => mentions.find(term, MOST_TRACED + 1));
  const places = [...new Map(named.map((one) => [JSON.stringify(one), one])).values()];
  const hasMore = places.length > MOST_TRACED;
  const own = await fetchAt(line, places.slice(0, MOST_TRACED));
  const arrivals = await fetchAt(line, arrivalsOf(mentions, line.sources, own));
  const fetched = [...own, ...arrivals].sort(([a], [b]) => a.offset - b.offset);
  for (const [place, record] of fetched)
    for (const { route } of ownersOf(line.sources, place)) await line.client.loadSchemas(route, [record]);

  const scratch = new Database(undefined);
  try {
    const sightings = new Sightings(scratch);
    const search = new Search(sightings, sought);
    const seen = new Set<string>();
    for (const role of SEARCH_ORDER)
      for (const [place, record] of fetched)
        if (place.role === role && seen.size < seen.add(JSON.stringify(place)).size)
          search[role]({ sources: ownersOf(line.sources, place) }, place, record);

    const worklist = new Worklist(store);
    const knowledge = {
      incidents: store.incidents,
      memory: new StoredMemory(store.database),
      inputs: outlook,
      caseOf: (incident: Incident) =>
        worklist.work(incident.id, language) ?? caseOf(incident, NO_REFERENCE, language).found,
    };
    // Where originals were left out, a record of an output would pass for one that has lost its own.
    const records = [...traced(knowledge, sightings, language)].filter(
      ({ topic }) => !hasMore || outlook.has(topic),
    );
    return { records, hasMore };
  } finally {
    scratch.close();
  }
}

/** In the checked fields, and as a whole key. */
export function traceId(line: Line, scene: Scene, id: string): Promise<Found> {
  const bytes = Buffer.from(id);
  return trace(line, scene, id, [
    idTerm(bytes),
    ...line.sources.map(({ name }) => keyTerms("input", name)(bytes)),
  ]);
}

export async function traceKey(line: Line, scene: Scene, topic: string, key: Buffer): Promise<Found> {
  const { records, hasMore } = await trace(line, scene, key, [keyTerms("input", topic)(key)]);
  return { records: records.filter((record) => record.topic === topic), hasMore };
}
