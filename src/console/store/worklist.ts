/** The questions that screens and actions ask about cases. None scans more than one narrow index. */
import { Hints } from "../../cases/across/hints.ts";
import type { BacklogDay, Case, CaseStatus, Consequence } from "../../cases/case.ts";
import { backlogOf, caseOf } from "../../cases/cases.ts";
import type { Database, Value } from "../../cases/store/database.ts";
import type { Incident } from "../../cases/store/incidents.ts";
import type { Store } from "../../cases/store/store.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import type { Position } from "../../kafka/partition.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { InForce } from "./in-force.ts";
import { isLinkToValue, linkToValue, taskOf } from "./names.ts";

/** An empty `sender` or `assignee` asks for the cases that have none. */
export interface CaseFilter {
  /** Unset: every status. */
  readonly status?: CaseStatus | undefined;
  readonly topic?: string | undefined;
  readonly type?: string | undefined;
  readonly code?: string | undefined;
  readonly sender?: string | undefined;
  readonly assignee?: string | undefined;
  readonly consequence?: Consequence | undefined;
  readonly ready?: true | undefined;
  readonly task?: number | undefined;
  /** When the case was opened. `to` is the first instant that is left out. */
  readonly from?: number | undefined;
  readonly to?: number | undefined;
}

export interface Shape {
  readonly id: number;
  readonly topic: string;
  readonly status: CaseStatus;
  readonly consequence: Consequence | "";
  readonly sender: string;
  readonly assignee: string;
  readonly isReady: number;
  readonly isPredicted: number;
  /** Each `kindOf`, with a blank on either side. */
  readonly kinds: string;
  readonly cases: number;
}

export interface Work extends Case {
  readonly status: CaseStatus;
  readonly incident: Incident;
  readonly assignee: string;
  readonly version: number;
  /** The IDs of the waivers, corrections and the dismissal that hold for it. */
  readonly covers: readonly string[];
}

export interface Task {
  readonly id: number;
  readonly cases: number;
  /** That of one of its cases. Undefined for the cases with no error on record. */
  readonly finding: ReportedFinding | undefined;
}

/** Only this many of the largest are looked at, however the filters narrow them. */
export const MOST_TASKS = 5000;

const SHAPES = `SELECT * FROM shapes WHERE cases > 0 AND status = coalesce(?, status) AND topic = coalesce(?, topic)
  AND sender = coalesce(?, sender) AND assignee = coalesce(?, assignee) AND consequence = coalesce(?, consequence)
  AND isReady >= ? AND instr(kinds, ?)`;
const HAS_SHAPE = `+shape IN (SELECT id FROM (${SHAPES}))`;

function shapeValues({
  status,
  topic,
  sender,
  assignee,
  consequence,
  ready,
  type,
  code,
}: CaseFilter): Value[] {
  const kind = type || code ? `${type ? ` ${type}` : ""}:${code ? `${code} ` : ""}` : " ";
  return [
    status ?? null,
    topic ?? null,
    sender ?? null,
    assignee ?? null,
    consequence ?? null,
    ready ? 1 : 0,
    kind,
  ];
}

/** The rows that match, each with its `since`, `incident` and `shape`. */
function rowsOf(filter: CaseFilter): [sql: string, ...Value[]] {
  const { task, from = -Number.MAX_VALUE, to = Number.MAX_VALUE } = filter;
  const conditions = `since >= ? AND since < ? AND ${HAS_SHAPE}`;
  return task === undefined
    ? [`listed INDEXED BY listed_by_age WHERE ${conditions}`, from, to, ...shapeValues(filter)]
    : [`members WHERE task = ? AND ${conditions}`, task, from, to, ...shapeValues(filter)];
}

export class Worklist {
  private readonly store: Store;
  private readonly database: Database;
  private readonly inForce: InForce;
  readonly hints: Hints;

  constructor(store: Store) {
    this.store = store;
    this.database = store.database;
    this.inForce = new InForce(store.database);
    this.hints = new Hints(store);
  }

  /** A case whose own version is above it has changed since. */
  get version(): number {
    return this.store.note("version") ?? 0;
  }

  /** Each with the number of its cases that match. */
  shapes(filter: CaseFilter): Shape[] {
    const { task, from, to } = filter;
    const shapes = this.database.sql<Shape>(SHAPES).all(...shapeValues(filter));
    if ((task ?? from ?? to) === undefined) return shapes;
    const [rows, ...values] = rowsOf(filter);
    type Count = { shape: number; cases: number };
    const counted =
      (from ?? to) === undefined
        ? this.database.sql<Count>("SELECT shape, cases FROM shares WHERE task = ?").all(task ?? 0)
        : this.database
            .sql<Count>(`SELECT shape, count(*) AS cases FROM ${rows} GROUP BY shape`)
            .all(...values);
    const counts = new Map(counted.map(({ shape, cases }) => [shape, cases]));
    return shapes
      .map((shape) => ({ ...shape, cases: counts.get(shape.id) ?? 0 }))
      .filter(({ cases }) => cases > 0);
  }

  count(filter: CaseFilter): number {
    if ((filter.from ?? filter.to) === undefined) return casesIn(this.shapes(filter));
    const [rows, ...values] = rowsOf(filter);
    return (
      this.database.sql<{ cases: number }>(`SELECT count(*) AS cases FROM ${rows}`).get(...values)?.cases ?? 0
    );
  }

  /** With -1 for `most`, all. */
  incidents(
    filter: CaseFilter,
    first: "newest" | "oldest",
    most: number,
    skipped = 0,
  ): Iterable<{ incident: number; since: number }> {
    const [rows, ...values] = rowsOf(filter);
    const way = first === "newest" ? "DESC" : "ASC";
    return this.database
      .sql<{ incident: number; since: number }>(
        `SELECT incident, since FROM ${rows} ORDER BY since ${way}, incident ${way} LIMIT ? OFFSET ?`,
      )
      .iterate(...values, most, skipped);
  }

  /** Undefined where the incident is no case. */
  work(id: number, language: Language): Work | undefined {
    const row = this.database
      .sql<Pick<Work, "status" | "assignee" | "version"> & { links: string }>(
        "SELECT status, assignee, version, links FROM listed JOIN shapes ON shapes.id = shape WHERE incident = ?",
      )
      .get(id);
    const incident = row && this.store.incidents.byId(id);
    if (!row || !incident) return undefined;
    const { links, ...listed } = row;
    const covers = (JSON.parse(links) as string[]).filter((name) => !isLinkToValue(name));
    const { found } = caseOf(incident, this.inForce.waiversAmong(covers), language);
    return {
      ...this.hints.addTo(found, incident, language),
      ...listed,
      incident,
      covers,
    };
  }

  *works(rows: Iterable<{ incident: number }>, language: Language): Generator<Work> {
    for (const { incident } of rows) {
      const work = this.work(incident, language);
      if (work) yield work;
    }
  }

  /** The largest first, and only those with more than one case that matches. */
  tasks(filter: CaseFilter, most: number, language: Language): Task[] {
    return this.database
      .sql<{ task: number; cases: number }>(
        `SELECT task, sum(shares.cases) AS cases
         FROM (SELECT id FROM tasks WHERE cases > 1 ORDER BY cases DESC LIMIT ${MOST_TASKS}) CROSS JOIN shares ON task = id
         WHERE ${HAS_SHAPE} GROUP BY task HAVING sum(shares.cases) > 1 ORDER BY 2 DESC, task LIMIT ?`,
      )
      .all(...shapeValues(filter), most)
      .map(({ task, cases }) => ({ id: task, cases, finding: this.findingOf(task, language) }))
      .filter(({ finding }) => isOfKind(finding, filter));
  }

  findingOf(task: number, language: Language): ReportedFinding | undefined {
    const rows = this.database
      .sql<{ incident: number }>("SELECT incident FROM members WHERE task = ? LIMIT 1")
      .all(task);
    return [...this.works(rows, language)][0]?.findings.find((finding) => taskOf(finding) === task);
  }

  /** The cases that have this very value as a fault, or as their key. */
  withValue(value: string, most: number): { incident: number }[] {
    return this.database
      .sql<{ incident: number }>(
        "SELECT incident FROM links WHERE name = ? UNION ALL SELECT incident FROM listed WHERE key = ? LIMIT ?",
      )
      .all(linkToValue(value), value, most);
  }

  /** There are several where the topic was made again. Cases come first, and then the later ones. */
  incidentsAt(place: Position): Incident[] {
    return this.store.incidents
      .between(place, place.offset + 1)
      .sort((a, b) => Number(a.status === null) - Number(b.status === null) || b.timestamp - a.timestamp);
  }

  /** The case that the object has now. */
  ofKey(topic: string, key: string): number | undefined {
    return this.database
      .sql<{ incident: number }>(
        "SELECT incident FROM listed JOIN shapes ON shapes.id = shape WHERE key = ? AND topic = ?",
      )
      .get(key, topic)?.incident;
  }

  backlog(): BacklogDay[] {
    return backlogOf(
      this.database.sql<Omit<BacklogDay, "open">>("SELECT * FROM days WHERE opened > 0 OR closed > 0").all(),
    );
  }
}

export const casesIn = (shapes: readonly Shape[]): number =>
  shapes.reduce((sum, { cases }) => sum + cases, 0);

/** A case matches if any of its faults does. This asks whether the one fault does. */
export const isOfKind = (
  finding: Pick<ReportedFinding, "type" | "code"> | undefined,
  { type, code }: CaseFilter,
): boolean =>
  (type === undefined || type === (finding?.type ?? "none")) &&
  (code === undefined || code === (finding?.code ?? "unknown"));
