/** The decisions that a request makes of each item. They come from the functions that the command line calls. */
import { IncidentFindings, isError } from "../../cases/judged.ts";
import { StoredMemory } from "../../cases/keys/stored.ts";
import { asBuffer } from "../../cases/store/database.ts";
import type { Store } from "../../cases/store/store.ts";
import { aboutRecord } from "../../cleanup/about-record.ts";
import type { Fix } from "../../cleanup/fixes.ts";
import { makesDuplicate } from "../../cleanup/redrive/own-ids.ts";
import { idIsTaken } from "../../cleanup/redrive/reasons.ts";
import { CannotRun } from "../../config/cannot-run.ts";
import { type Decision, type Draft, decide } from "../../decisions/decision.ts";
import { DecisionLedger } from "../../decisions/ledger.ts";
import { checkCorrection, replacingIn, revocationsOf, subjectOf } from "../../decisions/standing.ts";
import { reportedType } from "../../identifiers/identify.ts";
import type { Code } from "../../identifiers/problem.ts";
import type { FieldType } from "../../identifiers/types.ts";
import { shorten } from "../../rules/describe.ts";
import { correctionsFor, type Fault, waiverFor } from "../../rules/reference.ts";
import type { Session } from "../follower/session.ts";
import { isFromFile, taskOf } from "../store/names.ts";
import { isOfKind, type Work } from "../store/worklist.ts";
import * as because from "./reasons.ts";
import type { Request, RequestTo } from "./request.ts";

export interface Intent {
  readonly decisions: readonly Decision[];
  /** Values for this one record: a correction cannot hold for an object that has no key. */
  readonly fixes?: readonly Fix[];
}

const causeOf = ({ type, code, value }: Fault) => ({
  type: reportedType(type as FieldType),
  code: code as Code,
  value: shorten(value),
});

/** Its methods throw `CannotRun` for an item that has to be left out. */
export class Decider {
  /** A waiver or a correction is made once, however many cases it is for. By `subjectOf`. */
  readonly standing = new Map<string, readonly Decision[]>();
  /** A new value that was refused, since two objects would have it as their own ID. */
  takenId: string | undefined;
  /** By topic and own ID, the key of the object that is to get it. */
  private readonly claimed = new Map<string, Buffer>();
  private readonly memory: StoredMemory;
  private readonly request: Request;
  private readonly session: Session;
  private readonly who: Pick<Decision, "by" | "reason">;
  private readonly replacing: ReturnType<typeof replacingIn>;

  constructor(request: Request, session: Session, { database }: Store) {
    this.memory = new StoredMemory(database);
    this.request = request;
    this.session = session;
    this.who = { by: request.by, reason: request.reason || request.action };
    this.replacing = replacingIn(session.decisions.ledger);
  }

  onCase(work: Work): Intent {
    const { request, who } = this;
    const record = aboutRecord(work.incident);
    if (request.action === "comment")
      return { decisions: [decide({ action: "comment", ...who, ...record })] };
    if (request.action === "assign")
      return {
        decisions: [decide({ action: "assign", ...who, ...record, assignee: request.assignee || undefined })],
      };
    if (work.status !== "open") throw new CannotRun(because.NOT_OPEN);
    if (request.action === "dismiss")
      return { decisions: [decide({ action: "dismiss", ...who, ...record })] };
    if (request.action === "waive") return this.waive(request, work);
    return request.action === "correct" ? this.correct(request, work) : { decisions: [] };
  }

  onDecision(id: string): Intent {
    const { request, who } = this;
    const { log } = this.session.decisions;
    if (isFromFile(id)) throw new CannotRun(because.FROM_THE_FILE);
    const decision = log.get(id);
    if (!decision || log.logged(decision).status !== "in-force") throw new CannotRun(because.NOT_IN_FORCE);
    if (request.action !== "extend")
      return { decisions: revocationsOf(new DecisionLedger().with([decision]), [id], who) };
    if (decision.action !== "waive" && decision.action !== "correct")
      throw new CannotRun(because.NOT_IN_FORCE);
    return { decisions: this.once({ ...decision, ...who, until: request.until }) };
  }

  private waive(request: RequestTo<"waive">, work: Work): Intent {
    const { incident, topic } = work;
    const { tasks, cases } = request;
    const { reference } = this.session.client.snapshot;
    const subject = { topic, key: incident.key && asBuffer(incident.key) };
    const meant = work.findings.filter(
      (finding) =>
        isError(finding) &&
        (tasks.length > 0 ? tasks.includes(taskOf(finding)) : isOfKind(finding, cases.filter)),
    );
    // A finding on a Paket entry shows the field at fault, while its waiver names the entry's ID.
    const isMeant = ({ code, value }: Fault) =>
      meant.some(
        (finding) => finding.code === code && (finding.value === shorten(value) || code === "paket-state"),
      );
    const { ownFaults, historyFaults } = new IncidentFindings(incident);
    // The waiver of a value that is corrected would do nothing, until it let that value out when the correction ends.
    const corrections = correctionsFor(reference, subject);
    const uncorrected = ownFaults.filter(
      (fault) => fault && !corrections?.(fault.type, fault.value, fault.path),
    );
    const faults = [...uncorrected, ...historyFaults].flatMap((fault) =>
      fault && isMeant(fault) && !waiverFor(reference.waivers, subject, fault) ? fault : [],
    );
    if (faults.length === 0) throw new CannotRun(because.NOTHING_TO_WAIVE);
    if (request.reach === "objects" && !incident.key) throw new CannotRun(because.NO_KEY);
    const common = { action: "waive", ...this.scopeOf(request, work) } as const;
    return {
      decisions: faults.flatMap(({ type, value, code }) =>
        this.once({ ...common, type: type as FieldType, value, code }),
      ),
    };
  }

  private correct(request: RequestTo<"correct">, work: Work): Intent {
    const { ownFaults } = new IncidentFindings(work.incident);
    const changes = ownFaults.flatMap((fault) => {
      const to = fault && request.to[taskOf(causeOf(fault))];
      return fault && to ? { ...fault, type: fault.type as FieldType, to } : [];
    });
    if (changes.length === 0) throw new CannotRun(because.NOTHING_TO_CORRECT);
    if (request.reach === "objects" && !work.incident.key) {
      for (const change of changes) checkCorrection({ ...change, key: "" });
      return {
        decisions: [],
        fixes: changes.map(({ path, value, to }) => ({ line: 0, path, value, corrected: to })),
      };
    }
    for (const { type, isOwn, to } of changes) if (isOwn) this.claim(work, type, to);
    const common = { action: "correct", ...this.scopeOf(request, work) } as const;
    return { decisions: changes.flatMap(({ type, value, to }) => this.once({ ...common, type, value, to })) };
  }

  /** A redrive asks this too, but only of a letter that it can send, while the gate applies any correction unasked. */
  private claim({ topic, incident }: Work, type: FieldType, id: string): void {
    const { sources, client } = this.session;
    if (!incident.key || sources.find(({ name }) => name === topic)?.rules.severity.duplicate === "warning")
      return;
    const [key, ownId] = [asBuffer(incident.key), `${type}:${id}`];
    const isPlanned = this.claimed.get(`${topic} ${ownId}`)?.equals(key) === false;
    if (
      makesDuplicate(this.memory, client.snapshot.reference, { topic, ownId, keys: [key, key], isPlanned })
    ) {
      this.takenId = id;
      throw new CannotRun(idIsTaken(id));
    }
    this.claimed.set(`${topic} ${ownId}`, key);
  }

  private scopeOf({ reach, until }: RequestTo<"waive" | "correct">, { incident }: Work) {
    const { topic, key } = aboutRecord(incident);
    return { ...this.who, until, ...(reach === "objects" && { topic, key }) };
  }

  private once(draft: Draft<"waive" | "correct">): readonly Decision[] {
    const decisions = this.standing.get(subjectOf(draft)) ?? this.replacing(draft);
    this.standing.set(subjectOf(draft), decisions);
    return decisions;
  }
}
