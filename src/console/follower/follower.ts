/** The one writer of the store. It follows Kafka, and between two catch-ups it takes one job at a time. */
import { setTimeout as sleep } from "node:timers/promises";
import { Client, type Reporter } from "../../cases/client.ts";
import { isDamage } from "../../cases/store/database.ts";
import type { Store } from "../../cases/store/store.ts";
import { DecisionLedger } from "../../decisions/ledger.ts";
import { snapshotOf } from "../../decisions/snapshot.ts";
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import { type Cluster, Connector } from "../../kafka/cluster.ts";
import { backOffMs, withReconnect } from "../../kafka/retry.ts";
import { ReferenceKeeper } from "../../lists/keeper.ts";
import { clusterOptions } from "../../routing/connection.ts";
import { Desk } from "../actions/desk.ts";
import { failureOf } from "./failure.ts";
import type { News, Order, Setup, State } from "./messages.ts";
import { Outdated, Overtaken, Session } from "./session.ts";

const POLL_MS = 250;
const FIRST_BACK_OFF_MS = 100;
const LONGEST_BACK_OFF_MS = 4000;
/** A step that is over sooner shows no progress. */
const PROGRESS_MS = 500;

export class Follower {
  private readonly setup: Setup;
  private readonly store: Store;
  private readonly tell: (news: News) => void;
  private readonly desk: Desk;
  private readonly orders: Order[] = [];
  private keeper: ReferenceKeeper | undefined;
  private state: State = { notices: [] };
  private notices = new Map<string, Sentence>();
  private shownAt = 0;
  private failures = 0;
  private nap = new AbortController();

  constructor(setup: Setup, store: Store, tell: (news: News) => void) {
    this.setup = setup;
    this.store = store;
    this.tell = tell;
    this.desk = new Desk(store);
    this.desk.noteInterruption({ en: "the console was stopped.", de: "die Konsole wurde beendet." });
  }

  take(order: Order): void {
    this.orders.push(order);
    this.nap.abort();
  }

  /** It outlasts every failure but `Outdated` and a damaged store, and ends by throwing. */
  run(stop: AbortSignal): Promise<never> {
    const connector = new Connector(clusterOptions(this.setup.config));
    return withReconnect(
      connector,
      stop,
      (cluster, closed) => this.follow(cluster, closed),
      (error) => this.waitAfter(error),
    );
  }

  private readonly reporter: Reporter = {
    notice: (message) => {
      const sentence = typeof message === "string" ? { en: message, de: message } : message;
      this.notices.set(sentence.en, sentence);
    },
    progress: (label, done, total) => {
      if (performance.now() - this.shownAt > PROGRESS_MS) this.show({ progress: { label, done, total } });
    },
    close() {},
  };

  private async follow(cluster: Cluster, closed: AbortSignal): Promise<never> {
    const { config } = this.setup;
    this.keeper ??= await ReferenceKeeper.load(config);
    const snapshot = snapshotOf(new DecisionLedger(), this.keeper.current);
    const client = Client.on(cluster, config, snapshot, this.reporter, closed);
    const session = await Session.open(client, this.store, this.setup, this.keeper);

    for (;;) {
      this.nap = new AbortController();
      const readAt = Date.now();
      if (await session.hasNews()) await this.catchUp(session);
      this.failures = 0;
      this.show({ readAt, failure: undefined, progress: undefined });

      const [order] = this.orders;
      if (order) await this.carryOut(order, session);
      else await sleep(POLL_MS, undefined, { signal: this.nap.signal }).catch(() => {});
    }
  }

  private async catchUp(session: Session): Promise<void> {
    this.notices = new Map();
    for (const { file } of session.keeper.files.filter(({ failed }) => failed))
      this.reporter.notice({
        en: `"${file}" cannot be read, so its earlier content stays in force.`,
        de: `"${file}" ist nicht lesbar; daher gilt weiter sein früherer Inhalt.`,
      });
    this.desk.forgetOld();
    await session.catchUp();
    this.desk.concludeInterrupted();
    this.state = { ...this.state, notices: [...this.notices.values()] };
  }

  /** It stays the first order until it is over, so that `waitAfter` finds it. */
  private async carryOut(order: Order, session: Session): Promise<void> {
    this.show({ job: order.id });
    await this.desk.carryOut(order, session);
    this.orders.shift();
    this.show({ job: undefined, progress: undefined });
    this.tell({ kind: "handled", id: order.id });
  }

  private waitAfter(error: unknown): number {
    if (error instanceof Outdated || isDamage(error)) throw error;
    this.store.rollBack();
    const waitMs = backOffMs(++this.failures, FIRST_BACK_OFF_MS, LONGEST_BACK_OFF_MS);
    if (error instanceof Overtaken && this.state.job === undefined) return waitMs;

    const failure = failureOf(error, this.setup.config, this.setup.file);
    const why = { en: failure.detail, de: failure.detail };
    const orders = this.orders.splice(0);
    this.desk.noteInterruption(why, orders);
    // A broker closes idle connections and moves leaders, which the next session gets over at once.
    this.show({ failure: this.failures > 1 ? failure : undefined, job: undefined, progress: undefined });
    for (const { id } of orders) this.tell({ kind: "handled", id });
    return waitMs;
  }

  private show(changes: Partial<State>): void {
    this.state = { ...this.state, ...changes };
    this.shownAt = performance.now();
    this.tell({ kind: "state", state: this.state });
  }
}
