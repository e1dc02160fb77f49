/** `trace`: each record in which an ID stands, what became of it, and how its object's case stands today. */
import { type Case, type CaseStatus, keyText, type Traced } from "../../cases/case.ts";
import type { Cases } from "../../cases/cases.ts";
import type { Client } from "../../cases/client.ts";
import { type GateView, hasPassed } from "../../cases/gate-view.ts";
import { IncidentFindings } from "../../cases/judged.ts";
import type { KeyMemory } from "../../cases/keys/memory.ts";
import { withCases } from "../../cases/open.ts";
import { findSources, type Source } from "../../cases/source.ts";
import { asBuffer } from "../../cases/store/database.ts";
import type { Incident, Incidents } from "../../cases/store/incidents.ts";
import { inLanguage } from "../../cases/wording.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { SEARCH_ORDER, Search } from "./search.ts";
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

/** By input, what is known of its gate and its output. */
export type Outlook = ReadonlyMap<string, { readonly gate: GateView; readonly isLossy: boolean }>;

export const outlookOf = (cases: Cases): Outlook =>
  new Map(
    [...cases.gates].map(([source, gate]) => [
      source.name,
      { gate, isLossy: mayLoseRecords(cases, source, gate) },
    ]),
  );

/** What a store says about the records that were sighted. */
export interface Knowledge {
  readonly incidents: Incidents;
  readonly memory: KeyMemory;
  readonly inputs: Outlook;
  caseOf(incident: Incident): Case & { status: CaseStatus };
}

const isSuggestedFor = ({ path, value, code }: ReportedFinding, other: ReportedFinding) =>
  "suggestedBy" in other && other.path === path && other.value === value && other.code === code;

export function* traced(knowledge: Knowledge, sightings: Sightings, language: Language): Generator<Traced> {
  const { incidents, memory } = knowledge;
  const inputs = new Map(
    [...knowledge.inputs].map(([name, input]) => [name, { ...input, objects: memory.objects(name) }]),
  );
  let previous: Sighting | undefined;
  let found: Traced["case"];
  for (const sighting of sightings.all()) {
    const { topic, partition, offset, timestamp, key, mentions, arrival } = sighting;
    const input = inputs.get(topic);
    const incident = incidents.find(sighting);
    const state = key ? input?.objects.get(key) : undefined;
    const isFirst = !(key && previous?.key && previous.topic === topic && asBuffer(key).equals(previous.key));
    if (isFirst) {
      const latest = state ? incidents.byId(state.incident) : incident;
      found = latest?.status ? knowledge.caseOf(latest) : undefined;
    }
    previous = sighting;
    const isLatest = state && state.partition === partition && state.offset === offset;
    const findings = incident
      ? new IncidentFindings(incident).all.map((one) => inLanguage(one, language))
      : [];
    // Only the case has what other records suggest.
    const ofCase = found && "findings" in found && (isLatest || !state) ? found.findings : [];
    yield {
      ...{ topic, partition, offset, timestamp, mentions, isFirst },
      key: keyText(key && asBuffer(key)),
      outcome: outcomeOf(sighting, incident, input?.gate, input?.isLossy === true),
      repairs: arrival?.repairs ?? [],
      findings: findings.map((one) => ofCase.find((other) => isSuggestedFor(one, other)) ?? one),
      isLatest,
      isDeleted: state?.isDeleted,
      case: found ?? (incident ? { status: "closed" } : undefined),
    };
  }
}

/** The store's index would not do, since it lacks what stands outside the checked fields. */
async function searchAll({ reading: { client }, extent }: Cases, search: Search): Promise<void> {
  for (const role of SEARCH_ORDER)
    for (const topic of extent.topics.filter((one) => one.role === role))
      await client.read(
        topic.ranges,
        async (slice) => {
          for (const { route } of topic.sources) await client.loadSchemas(route, slice.records);
          for (const record of slice.records) search[role](topic, slice, record);
        },
        topic.name,
      );
}

export async function trace<T>(
  client: Client,
  id: string,
  { store: file, hasConfig, language }: { store: string | undefined; hasConfig: boolean; language: Language },
  show: (trace: Trace) => Promise<T>,
): Promise<T> {
  return withCases(client, await findSources(client), { file, hasConfig }, async (cases) => {
    const sightings = new Sightings(cases.store.database);
    await searchAll(cases, new Search(sightings, id));
    const knowledge = {
      incidents: cases.store.incidents,
      memory: cases.reading.memory,
      inputs: outlookOf(cases),
      caseOf: (incident: Incident) => cases.caseOf(incident, language).found,
    };
    const searched = cases.extent.topics.filter(({ role, topic }) => topic && role !== "redriven");
    return show({
      topics: [...new Set(searched.map(({ name }) => name))].sort(),
      unread: cases.unread,
      records: traced(knowledge, sightings, language),
    });
  });
}
