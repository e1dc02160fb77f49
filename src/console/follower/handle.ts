/** The serving thread's side of the follower: it starts it, replaces a damaged store, and passes orders on. */
import { EventEmitter, once } from "node:events";
import { Worker } from "node:worker_threads";
import { type Order, Store, setAside, type Trial } from "../../cases/service.ts";
import { CannotRun } from "../../config/cannot-run.ts";
import { adopt, releaseOldLists } from "../../lists/shared-reference.ts";
import type { Reference } from "../../rules/reference.ts";
import type { Log } from "../../telemetry/log.ts";
import { Throttle } from "../../telemetry/throttle.ts";
import type { Ending, News, Setup, State } from "./messages.ts";

export class FollowerHandle {
  state: State = { notices: [] };
  /** Read-only. It is undefined for a moment while the store is replaced. */
  store: Store | undefined;
  /** Undefined until the lists and the decisions have been read once. */
  reference: Reference | undefined;
  readonly setup: Setup;
  private readonly log: Log;
  private readonly throttle = new Throttle();
  private readonly events = new EventEmitter().setMaxListeners(0);
  /** The orders that have not been handled yet, by the ID of their job. */
  private readonly waiting = new Map<string, Order["kind"]>();
  private worker: Worker | undefined;
  /** Resolves once the store is first open. */
  readonly opened: Promise<unknown> = once(this.events, "opened");

  constructor(setup: Setup, log: Log) {
    this.setup = setup;
    this.log = log;
  }

  waitingFor(id: string): Order["kind"] | undefined {
    return this.waiting.get(id);
  }

  /** Returns when the order is handled, or after `patienceMs`. One for a job that has one waiting is dropped. */
  async order(order: Order, patienceMs: number): Promise<Trial | undefined> {
    if (!this.waiting.has(order.id)) {
      this.waiting.set(order.id, order.kind);
      this.worker?.postMessage(order);
    }
    const signal = AbortSignal.timeout(patienceMs);
    const [trial] = await once(this.events, `handled ${order.id}`, { signal }).catch(() => []);
    return trial;
  }

  /** Settles when the thread has ended for good. */
  async run(stop: AbortSignal): Promise<void> {
    const { file } = this.setup;
    stop.addEventListener("abort", () => this.worker?.postMessage("stop"));
    while (!stop.aborted) {
      const ending = await this.runThread();
      if (ending.kind === "cannot-run") throw new CannotRun(ending.why);
      if (ending.kind === "damaged")
        this.log.warn({ kept: setAside(file) }, "the store is damaged or is no store, so it is built again");
    }
  }

  private async runThread(): Promise<Ending> {
    let ending: Ending = {
      kind: "cannot-run",
      why: "the thread that follows Kafka has ended; please report this.",
    };
    this.worker = new Worker(new URL("./thread.js", import.meta.url), { workerData: this.setup });
    this.worker.on("message", (news: News | Ending) => {
      if (news.kind === "damaged" || news.kind === "stopped" || news.kind === "cannot-run") ending = news;
      else this.hear(news);
    });
    try {
      await once(this.worker, "exit");
      return ending;
    } finally {
      this.store?.close();
      [this.store, this.state] = [undefined, { notices: [] }];
      this.waiting.clear();
    }
  }

  private hear(news: News): void {
    if (news.kind === "state") this.setState(news.state);
    else if (news.kind === "interrupted") this.log.error(`an action was interrupted: ${news.why}`);
    else if (news.kind === "reference") {
      if (this.reference?.listsHash !== news.reference.listsHash) releaseOldLists();
      this.reference = adopt(news.reference);
    } else if (news.kind === "opened") {
      this.store = new Store(this.setup.file, "read-only");
      this.events.emit("opened");
    } else {
      this.waiting.delete(news.id);
      this.events.emit(`handled ${news.id}`, news.trial);
    }
  }

  private setState(state: State): void {
    const { log, throttle, state: before } = this;
    const { failure, progress, readAt, notices } = state;
    this.state = state;
    if (failure && throttle.allows(failure.of)) log.error(failure.detail.en);
    if (progress && throttle.allows("progress")) log.info(progress, "working");
    if (readAt !== before.readAt && (before.failure || before.readAt === undefined)) log.info("caught up");
    for (const { en } of notices) if (!before.notices.some((known) => known.en === en)) log.warn(en);
  }
}
