import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { Registry } from "prom-client";
import { shareRenderings } from "./scrapes.ts";

export interface Health {
  /** False only where a restart would help. */
  alive(): boolean;
  ready(): boolean;
  /** Awaited before each answer, where the state has to be fetched from other threads. */
  refresh?(): Promise<void>;
}

export interface Endpoints {
  readonly port: number;
  close(): void;
}

/** Serves `/metrics`, `/healthz` and `/readyz`. */
export async function serve(
  { host, port }: { host: string; port: number },
  registry: Registry,
  health: Health,
): Promise<Endpoints> {
  const metrics = shareRenderings(async () => {
    await health.refresh?.();
    return registry.metrics();
  });

  async function answer(path: string | undefined): Promise<[status: number, body: string | Buffer]> {
    if (path === "/metrics") return [200, await metrics()];
    await health.refresh?.();
    if (path === "/healthz") return health.alive() ? [200, "ok\n"] : [503, "the main loop hangs\n"];
    if (path === "/readyz") return health.ready() ? [200, "ok\n"] : [503, "no working Kafka session\n"];
    return [404, "try /metrics, /healthz or /readyz\n"];
  }

  const server = createServer((request, response) => {
    answer(request.url?.split("?")[0])
      .then(([status, body]) =>
        response.writeHead(status, { "content-type": registry.contentType }).end(body),
      )
      .catch(() => response.writeHead(500).end());
  });
  await once(server.listen(port, host), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    close: () => server.close().closeAllConnections(),
  };
}
