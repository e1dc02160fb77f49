/** The worker thread. A catch-up computes for seconds on end, and pages have to be served meanwhile. */
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { isDamage, type Order, Store, withAdvice } from "../../cases/service.ts";
import { CannotRun } from "../../config/cannot-run.ts";
import { bugText } from "../../telemetry/bug-text.ts";
import { Follower } from "./follower.ts";
import type { Ending, News, Setup } from "./messages.ts";

const port = parentPort as MessagePort;
const setup: Setup = workerData;
const stop = new AbortController();
const tell = (news: News | Ending) => port.postMessage(news);

async function follow(store: Store): Promise<never> {
  const follower = new Follower(setup, store, tell);
  port.on("message", (order: Order | "stop") => (order === "stop" ? stop.abort() : follower.take(order)));
  tell({ kind: "opened" });
  return follower.run(stop.signal);
}

function endingOf(error: unknown): Ending {
  if (stop.signal.aborted) return { kind: "stopped" };
  if (isDamage(error)) return { kind: "damaged" };
  const advised = withAdvice(error, setup.file);
  return { kind: "cannot-run", why: advised instanceof CannotRun ? advised.message : bugText(error) };
}

try {
  const store = new Store(setup.file, "beside-readers");
  await follow(store).finally(() => store.close());
} catch (error) {
  tell(endingOf(error));
}
process.exit();
