/** `makogate serve`: the API and the page "Check a file", with no Kafka and no disk. */
import { once } from "node:events";
import type { Server } from "node:http";
import { createAdaptorServer } from "@hono/node-server";
import { getPath } from "hono/utils/url";
import { CannotRun } from "../../config/cannot-run.ts";
import { isLoopback } from "../../config/console-schema.ts";
import { VERSION } from "../../config/package.ts";
import type { Config } from "../../config/schema.ts";
import { TOKEN_ADVICE } from "../../config/secrets.ts";
import { ReferenceKeeper } from "../../lists/keeper.ts";
import { keepReloading } from "../../lists/reloading.ts";
import { createLog, type Log } from "../../telemetry/log.ts";
import { apiFor } from "../api/api.ts";
import { bears, tokenOf } from "../api/token.ts";
import { Checks } from "../checks.ts";
import { listen } from "../listen.ts";
import { probeRoutes } from "../probes.ts";
import { isForLoopback } from "./loopback.ts";
import { ServeMetrics } from "./metrics.ts";
import { pagesFor } from "./pages.tsx";

export interface Serving {
  readonly port: number;
  readonly stopped: Promise<void>;
}

/** How long the requests that are under way get at a stop. */
const DRAIN_MS = 10_000;

/** Returns once it answers. It runs until `signal` aborts. */
export async function startServe(
  config: Config,
  address: { host: string; port: number },
  signal: AbortSignal,
  log: Log = createLog(config.log.level),
): Promise<Serving> {
  const token = tokenOf(config.api, log);
  if (!token && !isLoopback(address.host))
    throw new CannotRun(
      `serve does not listen on ${address.host} with no token.\nGive api.token or api.tokenFile one ${TOKEN_ADVICE}.`,
    );
  const keeper = await ReferenceKeeper.load(config);
  const drained = new AbortController();
  const checks = new Checks(config, { reference: () => keeper.current, hasDecisions: false }, drained.signal);
  const metrics = new ServeMetrics(() => keeper.files);

  const api = apiFor({
    checks,
    log,
    admits: ({ env }) => (token ? bears(env.incoming.headers.authorization, token) : isForLoopback(env)),
  });
  const pages = pagesFor(checks, token, log);
  const probes = probeRoutes(metrics.registry);

  const server = createAdaptorServer({
    async fetch(request, env) {
      const path = getPath(request);
      const app = path.startsWith("/api/")
        ? api
        : probes.routes.some((route) => route.path === path)
          ? probes
          : pages;
      const response = await app.fetch(request, env);
      if (app !== probes) metrics.count(path, response.status);
      // Otherwise a busy caller would keep its connection until the end of the drain, and lose a request then.
      if (signal.aborted) response.headers.set("Connection", "close");
      return response;
    },
    serverOptions: { headersTimeout: 10_000, connectionsCheckingInterval: 2000 },
  }) as Server;
  const port = await listen(server, address, "the API");
  log.info({ version: VERSION, port }, "started");
  if (config.decisions !== undefined)
    log.warn("serve does not read the topic of decisions. The console's API has the verdicts under them.");

  async function run(): Promise<void> {
    await keepReloading(keeper, { config, log, stop: signal });
    const late = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
    await once(server.close(), "close");
    clearTimeout(late);
    drained.abort();
    log.info("stopped");
  }
  return { port, stopped: run() };
}
