/** The two steps of a job. `rehearse` writes nothing to Kafka, and `perform` does no more than was rehearsed. */
import type { Cases } from "../../cases/cases.ts";
import type { Source } from "../../cases/source.ts";
import type { Incident } from "../../cases/store/incidents.ts";
import { type Fix, placeText } from "../../cleanup/fixes.ts";
import { Redriver } from "../../cleanup/redrive/redriver.ts";
import type { Step, Steps } from "../../cleanup/redrive/steps.ts";
import { CannotRun } from "../../config/cannot-run.ts";
import type { Decision } from "../../decisions/decision.ts";
import { snapshotOf } from "../../decisions/snapshot.ts";
import { recordDecisions } from "../../decisions/write.ts";
import type { Session } from "../follower/session.ts";
import { type Item, type Job, Jobs } from "../store/jobs.ts";
import { Worklist } from "../store/worklist.ts";
import { Decider, type Intent } from "./decider.ts";
import * as because from "./reasons.ts";
import type { ActionName } from "./request.ts";

/** Every gate holds each waiver and correction in its memory. */
export const MOST_STANDING = 20_000;

const SENDING: readonly ActionName[] = ["correct", "waive", "send", "import"];

const isOpenLetter = ({ letterOffset, isHeld, status }: Incident) =>
  letterOffset !== null && isHeld === 1 && status === "open";

export class Procedure {
  private readonly job: Job;
  private readonly session: Session;
  private readonly jobs: Jobs;
  private readonly worklist: Worklist;
  private cases: Cases;
  /** By input, the incidents whose letters are to be sent. */
  private letters = new Map<string, number[]>();
  private fixes = new Map<string, readonly Fix[]>();

  /** `cases` are caught up. */
  constructor(job: Job, session: Session, cases: Cases) {
    this.job = job;
    this.session = session;
    this.cases = cases;
    this.jobs = new Jobs(cases.store.database);
    this.worklist = new Worklist(cases.store);
  }

  /** Settles each item that still acts as it would come out. A case whose version is above `seen` is left out. */
  async rehearse(seen: number): Promise<void> {
    const { client, decisions, keeper } = this.session;
    const { request } = this.job;
    const decider = new Decider(request, this.session, this.cases.store);
    for await (const _ of this.intents(decider, seen, "checking"))
      if (decider.standing.size > MOST_STANDING) throw new CannotRun(because.tooManyDecisions(MOST_STANDING));
    // To leave that object out would not do, since the correction would hold for its next record all the same.
    if (decider.takenId !== undefined && "reach" in request && request.reach === "everywhere")
      throw new CannotRun(because.wouldBeShared(decider.takenId));
    if (this.letters.size === 0) return;

    const { snapshot } = client;
    client.snapshot = snapshotOf(
      decisions.ledger.with([...decider.standing.values()].flat()),
      keeper.current,
    );
    try {
      this.noteSteps(await this.redrive(await this.redriver(true)));
    } finally {
      client.snapshot = snapshot;
    }
  }

  async perform(): Promise<void> {
    const { job, jobs, session } = this;
    const { cluster, context } = session.client;
    // A correction outlives its letter, so none is recorded that would be refused by now.
    if (job.request.action === "correct") await this.rehearse(job.version);

    const recorded = new Set<Decision>();
    const decider = new Decider(job.request, session, this.cases.store);
    for await (const batch of this.intents(decider, job.version, "recording")) {
      const news = new Set(
        batch.flatMap(([, { decisions }]) => decisions).filter((one) => !recorded.has(one)),
      );
      if (news.size === 0 && recorded.size === 0) continue;
      for (const [item, { decisions }] of batch) if (decisions[0]) jobs.noteDecision(item, decisions[0].id);
      // After a kill, those IDs tell what was recorded.
      this.cases.store.commit();
      if (news.size > 0) await recordDecisions(cluster, context.config, news);
      if (SENDING.includes(job.request.action)) for (const decision of news) recorded.add(decision);
    }
    if (this.letters.size === 0) return;

    const redriver = await this.redriver(false);
    this.cases = await session.catchUp();
    this.noteSteps(await this.redrive(redriver));
  }

  /** What is to be decided for each item that acts. It settles those that cannot, and notes the letters to send. */
  private async *intents(
    decider: Decider,
    seen: number,
    step: "checking" | "recording",
  ): AsyncGenerator<[Item, Intent][]> {
    [this.letters, this.fixes] = [new Map(), new Map()];
    let count = 0;
    for (const items of this.jobs.acting(this.job)) {
      yield items.flatMap((item): [Item, Intent][] => {
        try {
          const intent =
            item.target === null ? this.onCase(item, decider, seen, step) : decider.onDecision(item.target);
          return intent ? [[item, intent]] : [];
        } catch (error) {
          if (!(error instanceof CannotRun)) throw error;
          this.jobs.settle(item, "refused", false, {
            reason: error.sentence ?? { en: error.message, de: error.message },
          });
          return [];
        }
      });
      count += items.length;
      await this.cases.reading.showProgress(step, count);
    }
  }

  private onCase(
    item: Item,
    decider: Decider,
    seen: number,
    step: "checking" | "recording",
  ): Intent | undefined {
    const { action } = this.job.request;
    if (item.incident === null) throw new CannotRun(because.NO_SUCH_CASE);
    const work = this.worklist.work(item.incident, "en");
    // A comment overwrites nothing.
    if (!work || (work.version > seen && action !== "comment"))
      return void this.jobs.settle(item, "changed", false);

    const intent = decider.onCase(work);
    const { incident } = work;
    if (!SENDING.includes(action)) return intent;
    if (!isOpenLetter(incident)) {
      if (intent.decisions.length === 0) throw new CannotRun(because.NO_LETTER);
      this.jobs.settle(item, "decidable", true, { reason: because.NO_LETTER });
    } else if (step === "checking" || item.result === "ready") {
      const fixes = item.details.fixes ?? intent.fixes;
      const place = placeText(incident);
      if (fixes) this.fixes.set(place, [...(this.fixes.get(place) ?? []), ...fixes]);
      if (!this.letters.get(incident.topic)?.push(incident.id))
        this.letters.set(incident.topic, [incident.id]);
    }
    return intent;
  }

  private redriver(dryRun: boolean): Promise<Redriver> {
    const { client, sources, setup } = this.session;
    const { request } = this.job;
    return Redriver.open(
      client,
      sources.filter(({ name }) => this.letters.has(name)),
      {
        hasConfig: setup.hasConfig,
        repairs: { safe: request.action === "send", key: "repairKey" in request && request.repairKey },
        fixes: this.fixes,
        force: "force" in request && request.force,
        dryRun,
        author: { by: () => request.by, reason: request.reason || undefined },
      },
    );
  }

  private redrive(redriver: Redriver): Promise<Steps> {
    const { cases, jobs, job, letters } = this;
    return redriver.run(cases, function* ({ name }: Source) {
      for (const id of letters.get(name) ?? []) {
        const incident = cases.store.incidents.byId(id) as Incident;
        if (isOpenLetter(incident)) yield incident;
        else jobs.settle(jobs.itemOf(job, id) as Item, "changed", false);
      }
    });
  }

  private noteSteps(steps: Steps): void {
    for (const { incident, result, ...details } of steps.all()) {
      const item = this.jobs.itemOf(this.job, incident) as Item;
      const acts =
        result === "ready" ||
        result === "sent" ||
        (result === "faulty" && this.helpsStill(details, incident));
      this.jobs.settle(item, result, acts, details);
    }
  }

  /** A letter with another fault stays back, but the decision on this one is a step towards sending it. */
  private helpsStill(
    { reason, findings = [] }: Pick<Step, "reason" | "findings">,
    incident: number,
  ): boolean {
    const { request } = this.job;
    if (request.action !== "correct") return request.action === "waive";
    const values = Object.values(request.to);
    return (
      reason === undefined &&
      !this.fixes.has(placeText(this.cases.store.incidents.byId(incident) as Incident)) &&
      !findings.some(
        ({ value, severity }) => severity === "error" && value !== null && values.includes(value),
      )
    );
  }
}
