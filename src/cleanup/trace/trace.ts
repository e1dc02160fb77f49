/** `trace`: each record in which an ID stands, what became of it, and how its object's case stands today. */
import { keyText, type Traced } from "../../cases/case.ts";
import type { Cases } from "../../cases/cases.ts";
import type { Client } from "../../cases/client.ts";
import { type GateView, hasPassed } from "../../cases/gate-view.ts";
import { IncidentFindings } from "../../cases/judged.ts";
import { withCases } from "../../cases/open.ts";
import { findSources, type Source } from "../../cases/source.ts";
import { asBuffer } from "../../cases/store/database.ts";
import type { Incident } from "../../cases/store/incidents.ts";
import { inLanguage } from "../../cases/wording.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { Search } from "./search.ts";
import { type Sighting, Sightings } from "./sightings.ts";

export interface Trace {
  /** Those that were searched. */
  readonly topics: readonly string[];
  readonly unread: number;
  /** The records of one object follow each other, oldest first. */
  readonly records: Iterable<Traced>;
}

function outcomeOf(
  { arrival, partition, offset }: Sighting,
  incident: Incident | undefined,
  gate: GateView | undefined,
  mayHaveLostIt: boolean,
): Traced["outcome"] {
  if (arrival?.isRedriven || (incident?.redrivenAt && !incident.isHeld)) return "redriven";
  if (arrival) return "forwarded";
  if (incident && incident.letterOffset !== null) return "dead-lettered";
  if (!hasPassed(gate, { partition, offset })) return "not-passed";
  // An output that keeps everything would show it, so the gate has begun after it or its letter is gone.
  return gate?.hasAllLetters && mayHaveLostIt ? "forwarded" : "unknown";
}

/** Whether compaction or retention may have taken a record out of the output, or that may not be read. */
const mayLoseRecords = ({ extent }: Cases, { output }: Source, gate: GateView): boolean =>
  gate.output !== "whole" || extent.topics.some(({ name, topic }) => name === output && topic?.compacted);

function* traced(cases: Cases, sightings: Sightings, language: Language): Generator<Traced> {
  const { memory, store } = cases.reading;
  const inputs = new Map(
    [...cases.gates].map(([source, gate]) => [
      source.name,
      { gate, objects: memory.objects(source.name), isLossy: mayLoseRecords(cases, source, gate) },
    ]),
  );
  let previous: Sighting | undefined;
  let found: Traced["case"];
  for (const sighting of sightings.all()) {
    const { topic, partition, offset, timestamp, key, mentions, arrival } = sighting;
    const input = inputs.get(topic);
    const incident = store.incidents.find(sighting);
    const state = key ? input?.objects.get(key) : undefined;
    const isFirst = !(key && previous?.key && previous.topic === topic && asBuffer(key).equals(previous.key));
    if (isFirst) {
      const latest = state ? store.incidents.byId(state.incident) : incident;
      found = latest?.status ? cases.caseOf(latest, language).found : undefined;
    }
    previous = sighting;
    yield {
      ...{ topic, partition, offset, timestamp, mentions, isFirst },
      key: keyText(key && asBuffer(key)),
      outcome: outcomeOf(sighting, incident, input?.gate, input?.isLossy === true),
      repairs: arrival?.repairs ?? [],
      findings: incident ? new IncidentFindings(incident).all.map((one) => inLanguage(one, language)) : [],
      isLatest: state && state.partition === partition && state.offset === offset,
      isDeleted: state?.isDeleted,
      case: found ?? (incident ? { status: "closed" } : undefined),
    };
  }
}

export async function trace<T>(
  client: Client,
  id: string,
  { store: file, hasConfig, language }: { store: string | undefined; hasConfig: boolean; language: Language },
  show: (trace: Trace) => Promise<T>,
): Promise<T> {
  return withCases(client, await findSources(client), { file, hasConfig }, async (cases) => {
    const sightings = new Sightings(cases.store.database);
    await new Search(cases, sightings, id).run();
    const searched = cases.extent.topics.filter(({ role, topic }) => topic && role !== "redriven");
    return show({
      topics: [...new Set(searched.map(({ name }) => name))].sort(),
      unread: cases.unread,
      records: traced(cases, sightings, language),
    });
  });
}
