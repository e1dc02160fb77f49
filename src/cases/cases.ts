/** A store that has been caught up, and the questions that commands ask of it. Lists are walked, and never held. */
import type { Language } from "../identifiers/wording/index.ts";
import type { Gaps } from "../rules/coverage/coverage.ts";
import { germanDay } from "../rules/german-time.ts";
import { type Fault, type Reference, waiverFor } from "../rules/reference.ts";
import { Hints } from "./across/hints.ts";
import { scopeIn } from "./across/scope.ts";
import {
  type BacklogDay,
  type Case,
  type CaseStatus,
  keyText,
  type LetterStatus,
  type Status,
} from "./case.ts";
import type { Extent } from "./extent.ts";
import type { GateView } from "./gate-view.ts";
import { IncidentFindings } from "./judged.ts";
import type { Reading } from "./reading.ts";
import type { About, Source } from "./source.ts";
import { asBuffer } from "./store/database.ts";
import { INCIDENTS, type Incident } from "./store/incidents.ts";
import type { Store } from "./store/store.ts";
import { storedTasks, type Tasks } from "./tasks.ts";
import { type Counts, sumOf } from "./totals.ts";
import { inLanguage, withWaivers } from "./wording.ts";

/** A case or a dead letter, with the row that it was made from. */
export interface Listed {
  readonly found: Case;
  readonly incident: Incident;
  readonly key: Buffer | null;
}

const IN_ORDER = "ORDER BY partition, offset, timestamp";
const HOUR_MS = 3_600_000;
/** Records with no time, or one in the wrong unit, have no day. */
const HAS_A_DAY = "BETWEEN 1 AND 1e14";

export function letterStatusOf({ redrivenAt, isHeld, status }: Incident): LetterStatus {
  if (isHeld) return status === "dismissed" ? "dismissed" : "open";
  return redrivenAt === null ? "superseded" : "redriven";
}

export class Cases {
  readonly reading: Reading;
  readonly store: Store;
  readonly sources: readonly Source[];
  readonly extent: Extent;
  /** Of the neighbours too. */
  readonly gates: ReadonlyMap<Source, GateView>;
  readonly hints: Hints;

  constructor(
    reading: Reading,
    sources: readonly Source[],
    extent: Extent,
    gates: ReadonlyMap<Source, GateView>,
  ) {
    this.reading = reading;
    this.store = reading.store;
    this.sources = sources;
    this.extent = extent;
    this.gates = gates;
    this.hints = new Hints(reading.store);
  }

  /** Offsets behind an open transaction, in any of the topics. */
  get unread(): number {
    return this.extent.topics.reduce((sum, { unread }) => sum + unread, 0);
  }

  /** Whether a topic that shows what the gate did may not be read. */
  get isBlind(): boolean {
    return this.extent.topics.some(({ isBarred }) => isBarred);
  }

  /** Whether a type in `references` has a home that was not read in full, or that shows no own ID. */
  get hasUncheckedReferences(): boolean {
    const checked = scopeIn(this.store)?.homes ?? {};
    return Object.keys(this.reading.web?.homes ?? {}).some((type) => checked[type] === undefined);
  }

  get contextNames(): string[] {
    return [...new Set(this.sources.flatMap(({ route }) => route.context))];
  }

  *cases(statuses: readonly CaseStatus[], language: Language): Generator<Listed> {
    for (const incident of this.select(`status IN (${statuses.map((status) => `'${status}'`).join()})`))
      yield this.caseOf(incident, language);
  }

  /** For an incident that has a status. */
  caseOf(incident: Incident, language: Language): Listed & { found: { status: CaseStatus } } {
    const listed = caseOf(incident, this.reading.client.snapshot.reference, language);
    return this.hints.areKept
      ? { ...listed, found: this.hints.addTo(listed.found, incident, language) }
      : listed;
  }

  /** With the findings that the gate gave them. */
  *letters(language: Language): Generator<Listed> {
    for (const incident of this.select("letterOffset IS NOT NULL")) yield this.letterOf(incident, language);
  }

  *openLetters(source: Source): Generator<Listed> {
    for (const incident of this.select("letterOffset IS NOT NULL AND isHeld AND status = 'open'", [source]))
      yield this.letterOf(incident, "en");
  }

  tasks(): Tasks {
    return storedTasks(
      this.store.database,
      this.sources.map(({ name }) => name),
    );
  }

  letterOf(incident: Incident, language: Language): Listed {
    const key = incident.key && asBuffer(incident.key);
    const status = letterStatusOf(incident);
    const found = described(incident, key, status, JSON.parse(incident.reported ?? "[]"), language);
    return { found: incident.isHeld ? found : { ...found, consequence: undefined }, incident, key };
  }

  /** How many cases there are of each status, and how many of the open ones are only predicted or ready to send. */
  standing(): Partial<Record<CaseStatus | "predicted" | "ready", number>> {
    const query = this.store.database.sql<{
      status: CaseStatus;
      count: number;
      predicted: number;
      ready: number;
    }>(
      `SELECT status, count(*) AS count, sum(isPredicted) AS predicted, sum(isReady) AS ready
       FROM incidents WHERE +topic = ? AND status IS NOT NULL GROUP BY status`,
    );
    const counts = { open: 0, waived: 0, corrected: 0, dismissed: 0, predicted: 0, ready: 0 };
    for (const { status, count, predicted, ready } of this.sources.flatMap(({ name }) => query.all(name))) {
      counts[status] += count;
      counts.predicted += predicted;
      counts.ready += ready;
    }
    return counts;
  }

  /** Of all records that were read, whatever became of them and whatever is waived today. */
  counts(): Counts {
    const duplicates = this.sources
      .flatMap(({ name }) => this.store.incidents.duplicates(name))
      .map(({ duplicate }) => {
        const { type, code, severity } = JSON.parse(duplicate);
        return { type, code, severity, count: 1 };
      });
    return sumOf([
      ...this.sources.map(({ name }) => this.store.note<Counts>(`counts ${name}`) ?? {}),
      { findings: duplicates },
      { findings: this.sources.flatMap(({ name }) => this.store.incidents.acrossByCause(name)) },
    ]);
  }

  gapsOf({ name }: Source): Gaps {
    return this.store.note(`gaps ${name}`) ?? { unchecked: [], unmatched: [] };
  }

  /** Open and waived cases, by the times of the records that opened and closed them. */
  backlog(): BacklogDay[] {
    const hours = this.store.database.sql<{ hour: number; opened: number; closed: number }>(
      `SELECT CAST(time / ${HOUR_MS} AS INT) AS hour, sum(opens) AS opened, sum(1 - opens) AS closed FROM (
         SELECT timestamp AS time, 1 AS opens FROM incidents WHERE topic = ?1 AND opens AND timestamp ${HAS_A_DAY}
         UNION ALL SELECT max(closedAt, timestamp), 0 FROM incidents
         WHERE topic = ?1 AND closedAt < 1e14 AND timestamp ${HAS_A_DAY}
       ) GROUP BY hour`,
    );
    const days = new Map<string, { opened: number; closed: number }>();
    for (const { hour, opened, closed } of this.sources.flatMap(({ name }) => hours.all(name))) {
      const day = germanDay(hour * HOUR_MS);
      const known = days.get(day);
      days.set(day, { opened: opened + (known?.opened ?? 0), closed: closed + (known?.closed ?? 0) });
    }
    return backlogOf([...days].map(([day, counts]) => ({ day, ...counts })));
  }

  /** The exact faults of the open cases that no waiver covers yet. */
  *unwaived(): Generator<Fault & { topic: string; key: Buffer | null }> {
    const { waivers } = this.reading.client.snapshot.reference;
    for (const incident of this.select("status = 'open'")) {
      const subject = { topic: incident.topic, key: incident.key && asBuffer(incident.key) };
      const { ownFaults, historyFaults } = new IncidentFindings(incident);
      for (const fault of [...ownFaults, ...historyFaults])
        if (fault && !waiverFor(waivers, subject, fault)) yield { ...fault, ...subject };
    }
  }

  private *select(condition: string, sources = this.sources): Generator<Incident> {
    const query = this.store.database.sql<Incident>(
      `${INCIDENTS} WHERE topic = ? AND ${condition} ${IN_ORDER}`,
    );
    for (const { name } of sources) yield* query.iterate(name);
  }
}

/** In order, and each with what is open at its end. */
export function backlogOf(days: readonly Omit<BacklogDay, "open">[]): BacklogDay[] {
  let open = 0;
  return days
    .toSorted((a, b) => (a.day < b.day ? -1 : 1))
    .map(({ day, opened, closed }) => {
      open += opened - closed;
      return { day, opened, closed, open };
    });
}

/** For an incident that has a status. */
export function caseOf(
  incident: Incident,
  reference: Pick<Reference, "waivers">,
  language: Language,
): Listed & { found: { status: CaseStatus } } {
  const key = incident.key && asBuffer(incident.key);
  const findings = withWaivers(new IncidentFindings(incident).all, reference, { topic: incident.topic, key });
  const found = {
    ...described(incident, key, incident.status as CaseStatus, findings, language),
    firstSeen: incident.since ?? incident.timestamp,
    heldBack: incident.isHeld ? incident.heldBefore + 1 : 0,
    predicted: incident.isPredicted ? true : undefined,
    until: incident.until ?? undefined,
  } as const;
  return { found, incident, key };
}

function described<S extends Status>(
  incident: Incident,
  key: Buffer | null,
  status: S,
  findings: Case["findings"],
  language: Language,
): Case & { status: S } {
  const { topic, partition, offset, timestamp, about } = incident;
  return {
    status,
    topic,
    partition,
    offset,
    key: keyText(key),
    findings: findings.map((finding) => inLanguage(finding, language)),
    firstSeen: timestamp,
    lastSeen: timestamp,
    consequence: incident.consequence ?? undefined,
    ready: incident.isReady ? true : undefined,
    ...(about !== null && (JSON.parse(about) as About)),
  };
}
