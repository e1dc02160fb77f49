/** The worker thread. A catch-up computes for seconds on end, and pages have to be served meanwhile. */
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { StoredMemory } from "../../cases/keys/stored.ts";
import { otherVersion, stampVersion } from "../../cases/outdated.ts";
import { isDamage, withAdvice } from "../../cases/store/database.ts";
import { Store } from "../../cases/store/store.ts";
import { CannotRun } from "../../config/cannot-run.ts";
import { addTables } from "../store/tables.ts";
import { bugText } from "./failure.ts";
import { Follower } from "./follower.ts";
import type { Ending, News, Order, Setup } from "./messages.ts";
import { Outdated } from "./session.ts";

const port = parentPort as MessagePort;
const setup: Setup = workerData;
const stop = new AbortController();
const tell = (news: News | Ending) => port.postMessage(news);

async function follow(store: Store): Promise<never> {
  const why = otherVersion(store);
  if (why) throw new Outdated(why.en);
  stampVersion(store);
  // Readers cannot make the tables that they need.
  new StoredMemory(store.database);
  addTables(store);
  const follower = new Follower(setup, store, tell);
  port.on("message", (order: Order | "stop") => (order === "stop" ? stop.abort() : follower.take(order)));
  tell({ kind: "opened" });
  return follower.run(stop.signal);
}

function endingOf(error: unknown): Ending {
  if (stop.signal.aborted) return { kind: "stopped" };
  if (error instanceof Outdated) return { kind: "outdated", why: error.message };
  if (isDamage(error)) return { kind: "damaged" };
  const advised = withAdvice(error, setup.file);
  return { kind: "cannot-run", why: advised instanceof CannotRun ? advised.message : bugText(error) };
}

try {
  const store = new Store(setup.file, "beside-readers");
  await follow(store).finally(() => store.database.close());
} catch (error) {
  tell(endingOf(error));
}
process.exit();
