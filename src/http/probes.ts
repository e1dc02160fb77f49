import { Hono } from "hono";
import type { Registry } from "prom-client";

/** The console and `serve` are alive and ready as soon as they answer. */
export const probeRoutes = (metrics: Registry): Hono =>
  new Hono()
    .on("GET", ["/healthz", "/readyz"], (c) => c.text("serving\n"))
    .get("/metrics", async (c) =>
      c.body(await metrics.metrics(), 200, { "content-type": metrics.contentType }),
    );
