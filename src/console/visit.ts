/** What one request has at hand. */
import type { Context } from "hono";
import type { Store } from "../cases/store/store.ts";
import type { Language } from "../identifiers/wording/index.ts";
import type { Sentence } from "../identifiers/wording/sentence.ts";
import type { Log } from "../telemetry/log.ts";
import type { User } from "./access/access.ts";
import type { FollowerHandle } from "./follower/handle.ts";
import type { State } from "./follower/messages.ts";
import type { Line, Lookup } from "./lookup/lookup.ts";
import { DecisionLog } from "./store/decision-log.ts";
import { InForce } from "./store/in-force.ts";
import { Jobs } from "./store/jobs.ts";
import { lastRead, type Read } from "./store/read.ts";
import { Worklist } from "./store/worklist.ts";

export interface Services {
  readonly follower: FollowerHandle;
  readonly lookup: Lookup;
  readonly log: Log;
}

export type Env = { Variables: { user: User; language: Language; visit: Visit } };
export type Call = Context<Env>;

/** Its message is shown to the user, with the status 400 unless it names another. */
export class Refusal extends Error {
  readonly why: Sentence;
  readonly status: 400 | 404 | 409 | 413;

  constructor(why: Sentence, status: Refusal["status"] = 400) {
    super(why.en);
    this.why = why;
    this.status = status;
  }
}

/** After this long with no whole catch-up, the pages say how old they are. */
const CURRENT_MS = 5000;

/** The store as it is now, and how far it can be trusted. */
export class Picture {
  readonly store: Store;
  readonly state: State;
  readonly worklist: Worklist;
  readonly decisions: DecisionLog;
  readonly inForce: InForce;
  readonly jobs: Jobs;
  /** Undefined until the first build is through. */
  readonly read: Read | undefined;
  /** Taken before anything is read, so that a later change always has a higher one. */
  readonly version: number;

  constructor(store: Store, state: State) {
    this.store = store;
    this.state = state;
    this.worklist = new Worklist(store);
    this.decisions = new DecisionLog(store.database);
    this.inForce = new InForce(store.database);
    this.jobs = new Jobs(store.database);
    this.version = this.worklist.version;
    const read = lastRead(store);
    this.read = read && { ...read, at: Math.max(read.at, state.readAt ?? 0) };
  }

  get isCurrent(): boolean {
    return !this.state.failure && Date.now() - (this.state.readAt ?? 0) < CURRENT_MS;
  }

  /** Changes whenever a page may have. */
  get revision(): string {
    const { failure, progress, job, notices } = this.state;
    const { decisions, jobs } = this;
    return `${[this.version, decisions.end, jobs.revision, this.read?.unread, this.isCurrent, failure?.of, progress?.done, job, notices.length]}`;
  }
}

export class Visit extends Picture {
  readonly services: Services;
  readonly user: User;
  readonly language: Language;

  constructor(store: Store, services: Services, user: User, language: Language) {
    super(store, services.follower.state);
    this.services = services;
    this.user = user;
    this.language = language;
  }

  /** Whether the pages offer actions at all. */
  get mayAct(): boolean {
    return this.user.role === "steward" && this.services.follower.setup.config.decisions !== undefined;
  }

  /** Undefined where Kafka is away. */
  async fromKafka<T>(work: (line: Line) => Promise<T>): Promise<T | undefined> {
    if (this.state.failure?.of === "kafka") return undefined;
    return this.services.lookup.use(this.read?.inputs ?? [], work);
  }
}
