/** `trace`, on the few records that the store's index names. */
import type { Traced } from "../../cases/model/case.ts";
import {
  type CaseReader,
  copyOf,
  idTerm,
  keyTerms,
  type Mention,
  type RouteInput,
  Sightings,
  visitAt,
} from "../../cases/service.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import type { WireRecord } from "../../kafka/codec/record.ts";
import { SEARCH_ORDER, Search } from "../trace/search.ts";
import { traced } from "../trace/trace.ts";
import type { Connection } from "./lookup.ts";

/** Each may take a fetch of its own. */
export const MOST_TRACED = 20;

export interface Found {
  readonly records: readonly Traced[];
  /** Whether the index names further records. */
  readonly hasMore: boolean;
}

type Fetched = [Mention, WireRecord];

const ownersOf = (inputs: readonly RouteInput[], { role, topic }: Mention) =>
  inputs.filter(
    ({ name, dlq, output }) => topic === (role === "input" ? name : role === "dlq" ? dlq : output),
  );

async function trace(
  { client, inputs }: Connection,
  cases: CaseReader,
  language: Language,
  sought: string | Buffer,
  terms: readonly number[],
): Promise<Found> {
  const seen = new Set<string>();
  const placesOf = (all: readonly number[], most: number) =>
    all
      .flatMap((term) => cases.store.mentions?.find(term, most) ?? [])
      .filter((one) => seen.size < seen.add(JSON.stringify(one)).size);
  const fetched: Fetched[] = [];
  const fetch = (places: readonly Mention[]) =>
    visitAt(client, places, (place, record) => fetched.push([place, copyOf(record)]));

  const places = placesOf(terms, MOST_TRACED + 1);
  const hasMore = places.length > MOST_TRACED;
  await fetch(places.slice(0, MOST_TRACED));
  // Where the outputs have the keys of those records.
  const keys = new Set(
    fetched.flatMap(([place, { key }]) =>
      key ? ownersOf(inputs, place).map(({ output }) => keyTerms("output", output)(key)) : [],
    ),
  );
  await fetch(placesOf([...keys], Math.ceil((2 * MOST_TRACED) / keys.size)));
  fetched.sort(([a], [b]) => a.offset - b.offset);
  for (const [place, record] of fetched)
    for (const { route } of ownersOf(inputs, place)) await client.loadSchemas(route, [record]);

  const sightings = new Sightings();
  try {
    const search = new Search(sightings, sought);
    for (const role of SEARCH_ORDER)
      for (const [place, record] of fetched)
        if (place.role === role) search[role]({ inputs: ownersOf(inputs, place) }, place, record);
    // Where originals were left out, a record of an output would pass for one that has lost its own.
    const records = [...traced(cases, sightings, language)].filter(
      ({ topic }) => !hasMore || inputs.some(({ name }) => name === topic),
    );
    return { records, hasMore };
  } finally {
    sightings.close();
  }
}

/** In the checked fields, and as a whole key. */
export function traceId(
  connection: Connection,
  cases: CaseReader,
  language: Language,
  id: string,
): Promise<Found> {
  const bytes = Buffer.from(id);
  return trace(connection, cases, language, id, [
    idTerm(bytes),
    ...connection.inputs.map(({ name }) => keyTerms("input", name)(bytes)),
  ]);
}

export async function traceKey(
  connection: Connection,
  cases: CaseReader,
  language: Language,
  topic: string,
  key: Buffer,
): Promise<Found> {
  const { records, hasMore } = await trace(connection, cases, language, key, [keyTerms("input", topic)(key)]);
  return { records: records.filter((record) => record.topic === topic), hasMore };
}
