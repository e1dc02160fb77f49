/** `trace`: each record in which an ID stands, what became of it, and how its object's case stands today. */
import { keyText, type Traced } from "../../cases/model/case.ts";
import { inLanguage, isSameFault } from "../../cases/model/findings.ts";
import { hasPassed } from "../../cases/model/gate.ts";
import { type FaultyRecord, findingsOf } from "../../cases/model/record.ts";
import {
  type CaseReader,
  CaseService,
  type Client,
  findInputs,
  type Sighting,
  Sightings,
} from "../../cases/service.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { SEARCH_ORDER, Search } from "./search.ts";

export interface Trace {
  /** Those that were searched. */
  readonly topics: readonly string[];
  readonly unread: number;
  /** Some records, of whatever object, are erased and were not looked at. */
  readonly hasErased: boolean;
  /** The records of one object follow each other, oldest first. */
  readonly records: Iterable<Traced>;
}

function outcomeOf(
  sighting: Sighting,
  faulty: FaultyRecord | undefined,
  cases: CaseReader,
): Traced["outcome"] {
  const { arrival, topic, partition, offset } = sighting;
  if (arrival?.isRedriven || (faulty?.sent && !faulty.state.isHeld)) return "redriven";
  if (arrival) return "forwarded";
  if (faulty?.isLetter) return "dead-lettered";
  const gate = cases.gateOf(topic);
  if (!gate || offset >= (gate.partitions[partition]?.offset ?? 0)) return "not-passed";
  // Compaction or retention has taken it out of the output, unless it was held back and its letter is gone too.
  const mayHaveBeenHeld =
    faulty !== undefined && !faulty.gate && !cases.reading?.withAllLetters.includes(topic);
  return hasPassed(gate, sighting) && !mayHaveBeenHeld ? "forwarded" : "unknown";
}

const isSuggestedFor = (one: ReportedFinding, other: ReportedFinding) =>
  "suggestedBy" in other && other.path === one.path && isSameFault(one, other);

export function* traced(cases: CaseReader, sightings: Sightings, language: Language): Generator<Traced> {
  let previous: Sighting | undefined;
  let found: Traced["case"];
  let latest: ReturnType<CaseReader["latestOf"]>;
  for (const sighting of sightings.all()) {
    const { topic, partition, offset, timestamp, mentions, arrival } = sighting;
    const key = sighting.key && Buffer.from(sighting.key);
    const faulty = cases.recordAt(sighting);
    const isFirst = !(key && previous?.key && previous.topic === topic && key.equals(previous.key));
    if (isFirst) {
      latest = key ? cases.latestOf(topic, key) : undefined;
      found = cases.caseOf(
        latest ? cases.recordAt(latest) : (cases.currentOf(topic, faulty?.object) ?? faulty),
        language,
      );
    }
    previous = sighting;
    const isLatest = latest && latest.partition === partition && latest.offset === offset;
    const findings = faulty ? findingsOf(faulty).map((one) => inLanguage(one, language)) : [];
    // Only the case has what other records suggest.
    const ofCase = found && "findings" in found && (isLatest || !latest) ? found.findings : [];
    yield {
      topic,
      partition,
      offset,
      timestamp,
      mentions,
      isFirst,
      key: keyText(key),
      outcome: outcomeOf(sighting, faulty, cases),
      repairs: arrival?.repairs ?? faulty?.sent?.changes?.repairs ?? [],
      findings: findings.map((one) => ofCase.find((other) => isSuggestedFor(one, other)) ?? one),
      isLatest,
      isDeleted: latest?.isDeleted,
      case: found ?? (faulty ? { status: "closed" } : undefined),
    };
  }
}

export async function trace<T>(
  client: Client,
  id: string,
  { store: file, hasConfig, language }: { store: string | undefined; hasConfig: boolean; language: Language },
  show: (trace: Trace) => Promise<T>,
): Promise<T> {
  async function search({ topics, cases, unread }: CaseService): Promise<T> {
    const sightings = new Sightings();
    const search = new Search(sightings, id);
    const searched = new Set<string>();
    try {
      // The store's index would not do, since it lacks what stands outside the checked fields.
      for (const role of SEARCH_ORDER)
        for (const topic of topics.filter((one) => one.role === role && one.topic)) {
          searched.add(topic.name);
          const visit: Parameters<Client["read"]>[1] = async (slice) => {
            for (const { route } of topic.inputs) await client.loadSchemas(route, slice.records);
            for (const record of slice.records) search[role](topic, slice, record);
          };
          await client.read(topic.ranges, visit, topic.name, { keepsNoBytes: true });
        }
      return await show({
        topics: [...searched].sort(),
        unread,
        hasErased: !client.reference.erased.isEmpty,
        records: traced(cases, sightings, language),
      });
    } finally {
      sightings.close();
    }
  }
  return CaseService.with(
    client,
    await findInputs(client),
    { file, hasConfig },
    (service) => service.catchUp(),
    search,
  );
}
