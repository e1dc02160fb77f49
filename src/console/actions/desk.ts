/** Takes a job from state to state. Each state is committed before anything is written to Kafka. */
import type { Store } from "../../cases/store/store.ts";
import { CannotRun } from "../../config/cannot-run.ts";
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import type { Order } from "../follower/messages.ts";
import type { Session } from "../follower/session.ts";
import { Jobs } from "../store/jobs.ts";
import { Worklist } from "../store/worklist.ts";
import { addItems } from "./choose.ts";
import { Procedure } from "./procedure.ts";

export class Desk {
  private readonly store: Store;
  private readonly jobs: Jobs;
  private readonly worklist: Worklist;

  constructor(store: Store) {
    this.store = store;
    this.jobs = new Jobs(store.database);
    this.worklist = new Worklist(store);
  }

  /** An order that comes a second time does nothing. After a failure, call `noteInterruption`. */
  async carryOut(order: Order, session: Session): Promise<void> {
    const { jobs, store } = this;
    const job = jobs.get(order.id);
    if (order.kind === "plan") return job ? undefined : this.plan(order, session);
    if (job?.state !== "planned") return;

    const cases = await session.catchUp();
    jobs.setState(job, "running");
    store.commit();
    await new Procedure(job, session, cases).perform();
    await session.catchUp();
    jobs.conclude(job);
    jobs.setState(job, "done");
    store.commit();
  }

  /** For the job that was under way when a session or the process ended, and for the orders that waited behind it. */
  noteInterruption(why: Sentence, orders: readonly Order[] = []): void {
    const { jobs } = this;
    for (const order of orders) if (order.kind === "plan" && !jobs.get(order.id)) jobs.add(order.request, 0);
    for (const job of jobs.inStates(["planning"], -1)) jobs.setState(job, "failed", why);
    for (const job of jobs.inStates(["running"], -1)) jobs.setState(job, "interrupted", why);
    for (const job of orders.flatMap(({ id }) => jobs.get(id) ?? []))
      if (job.state === "planned") jobs.setState(job, "failed", why);
    this.store.commit();
  }

  /** For a store that is caught up, which has waited for the job's last transaction to end. */
  concludeInterrupted(): void {
    for (const job of this.jobs.inStates(["interrupted"], -1)) {
      this.jobs.conclude(job);
      this.jobs.setState(job, "stopped");
      this.store.commit();
    }
  }

  forgetOld(): void {
    this.jobs.forgetOld();
  }

  private async plan({ request, upload }: Order & { kind: "plan" }, session: Session): Promise<void> {
    const { jobs, worklist, store } = this;
    const cases = await session.catchUp();
    const job = jobs.add(request, worklist.version);
    try {
      await addItems(job, upload, { jobs, worklist, config: session.setup.config });
      await new Procedure(job, session, cases).rehearse(
        "cases" in request ? request.cases.seen : job.version,
      );
      jobs.setState(job, "planned");
    } catch (error) {
      if (!(error instanceof CannotRun)) throw error;
      jobs.setState(job, "failed", error.sentence ?? { en: error.message, de: error.message });
    }
    store.commit();
  }
}
