/** One worker, as the main thread sees it. */
import { Worker } from "node:worker_threads";
import { CannotRun } from "../../config/cannot-run.ts";
import { type Log, logRelayed } from "../../telemetry/log.ts";
import type { Counters } from "../../telemetry/metrics.ts";
import { HANG_MS, LAST_COMMIT_MS } from "../group-consumer.ts";
import type { Brief, Order, Report, Status } from "./messages.ts";

/** How long a scrape or a probe waits for a busy thread, before it makes do with that thread's last status. */
const ANSWER_MS = 500;
/** On top of the time for a last commit. */
const ENDING_MS = 1000;
/** A record's objects die at once, so V8's 48 MB for young ones would cost memory and gain no speed. */
const HEAP = { maxYoungGenerationSizeMb: 12 };

/** Given as a file, it could not start in a program that was itself started with `--input-type`. */
const PROGRAM = `import(${JSON.stringify(new URL("./worker.js", import.meta.url).href)})`;

export class Thread {
  readonly number: number;
  /** Resolves when the thread waits for `run`, or has ended. */
  readonly prepared: Promise<void>;
  /** Resolves when the thread is gone, for whatever reason. */
  readonly ended: Promise<void>;
  /** The latest. */
  status: Status | undefined;
  private readonly worker: Worker;
  private readonly log: Log;
  private readonly sessionMs: number;
  /** The questions that are not answered yet, oldest first. */
  private readonly questions: { readonly at: number; answer(status?: Status): void }[] = [];
  private isStopping = false;
  private isDead = false;

  /** `fail` hears of every end that was not asked for. */
  constructor(brief: Brief, metrics: Counters, log: Log, fail: (error: Error) => void) {
    this.number = brief.thread;
    this.log = log;
    this.sessionMs = brief.config.kafka.timeouts.session;
    const worker = new Worker(PROGRAM, { eval: true, workerData: brief, resourceLimits: HEAP });
    this.worker = worker;

    const die = (error: Error) => {
      // The error itself is not logged, since it might quote a record.
      if (!this.isDead && !(error instanceof CannotRun))
        log.error({ thread: this.number }, "a thread has died, so the gate stops");
      this.isDead = true;
      fail(error);
    };
    worker.on("error", (error: NodeJS.ErrnoException) =>
      die(
        error.code === "ERR_WORKER_OUT_OF_MEMORY"
          ? new CannotRun(
              `thread ${this.number} ran out of memory. Raise Node's --max-old-space-size, or lower the config's limits.`,
            )
          : error,
      ),
    );
    this.ended = new Promise((resolve) => {
      worker.on("exit", (code) => {
        if (!this.isStopping) die(new Error(`thread ${this.number} ended by itself, with the code ${code}`));
        this.status = undefined;
        resolve();
      });
    });
    this.prepared = new Promise((resolve) => {
      this.ended.then(resolve);
      worker.on("message", (report: Report) => {
        switch (report.kind) {
          case "prepared":
            return resolve();
          case "status":
            this.status = report.status;
            return this.questions.shift()?.answer(report.status);
          case "log":
            return logRelayed(log, report.line);
          case "expect":
            return metrics.expect(report.topic);
          case "commit":
            return metrics.add(report.commit);
          case "failed": {
            const { error } = report;
            return die(
              error.name === "CannotRun" ? new CannotRun(error.message) : Object.assign(new Error(), error),
            );
          }
        }
      });
    });
  }

  get alive(): boolean {
    return !this.isDead && this.status?.alive !== false && this.silentMs < HANG_MS;
  }

  get ready(): boolean {
    return !this.isDead && !this.isSilent && this.status?.ready === true;
  }

  /** It has sent the group no heartbeat for as long, so its partitions go to others. */
  get isSilent(): boolean {
    return this.silentMs >= this.sessionMs;
  }

  private get silentMs(): number {
    const [oldest] = this.questions;
    return oldest ? performance.now() - oldest.at : 0;
  }

  tell(order: Order): void {
    this.worker.postMessage(order);
  }

  /** Undefined where the answer is late. Every commit that the thread had made when it answered has been counted. */
  async ask(observe: boolean): Promise<Status | undefined> {
    if (this.silentMs > ANSWER_MS) return undefined;
    let timer: NodeJS.Timeout | undefined;
    return new Promise<Status | undefined>((answer) => {
      timer = setTimeout(() => answer(undefined), ANSWER_MS);
      this.questions.push({ at: performance.now(), answer });
      this.tell({ kind: "ask", observe });
    }).finally(() => clearTimeout(timer));
  }

  /** It gets the time for a last commit. One that hangs is then cut off, and Kafka aborts what it left open. */
  stop(): void {
    this.isStopping = true;
    this.tell({ kind: "stop" });
    const deadline = setTimeout(() => {
      this.log.error({ thread: this.number }, "a thread hangs, and is ended with no last commit");
      this.worker.terminate();
    }, LAST_COMMIT_MS + ENDING_MS);
    this.ended.then(() => clearTimeout(deadline));
  }
}
