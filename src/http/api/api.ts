/** The HTTP API, as `serve` and the console both have it. It is a whole app: pass it each request under `/api/`. */
import type { HttpBindings } from "@hono/node-server";
import { OpenAPIHono } from "@hono/zod-openapi";
import type { Context } from "hono";
import { VERSION } from "../../config/package.ts";
import type { Log } from "../../telemetry/log.ts";
import type { Checks } from "../checks.ts";
import { answerErrors } from "../refusal.ts";
import { addCheck } from "./check.ts";
import { addIds } from "./ids.ts";
import { problem } from "./problem.ts";

export type Api = OpenAPIHono<{ Bindings: HttpBindings }>;

export interface ApiOptions {
  readonly checks: Checks;
  readonly log: Log;
  /** Whether the caller may use the routes. Anyone may read the OpenAPI document. */
  admits(c: Context<{ Bindings: HttpBindings }>): boolean | Promise<boolean>;
}

const DOCUMENT = "/api/v1/openapi.json";

/** With every route that has been added so far. */
export const documentOf = (api: Api) =>
  api.getOpenAPI31Document({
    openapi: "3.1.0",
    info: {
      title: "makogate",
      version: VERSION,
      description: "Checks identifiers and records of the German energy market, as the gate would.",
      license: { name: "MIT", url: "https://opensource.org/license/mit" },
    },
    servers: [{ url: "/" }],
    security: [{ token: [] }],
  });

/** A route that is added later is guarded too. Its handler may throw a `Refusal`. */
export function apiFor({ checks, log, admits }: ApiOptions): Api {
  const api: Api = new OpenAPIHono();
  api.openAPIRegistry.registerComponent("securitySchemes", "token", {
    type: "http",
    scheme: "bearer",
    description: "The config's `api.token`.",
  });

  api.get(DOCUMENT, (c) => c.json(documentOf(api)));
  api.use(async (c, next) => ((await admits(c)) ? next() : problem(c, 401, (m) => m.api.needsToken)));
  addIds(api);
  addCheck(api, checks);

  api.notFound((c) => {
    const allowed = api.routes.find(({ path }) => path === c.req.path)?.method;
    if (!allowed) return problem(c, 404, (m) => m.api.noSuchRoute(DOCUMENT));
    c.header("Allow", allowed);
    return problem(c, 405, (m) => m.api.wrongMethod(allowed));
  });
  api.onError(answerErrors(problem, log, (m) => m.api.failed));
  return api;
}
