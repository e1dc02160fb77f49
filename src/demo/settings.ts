/** The configs of the demo's two gates. Each has a group and metrics of its own, so the view counts only the feed. */
import { type Config, type ConfigInput, configSchema } from "../config/schema.ts";
import { validate } from "../config/validate.ts";
import { DEMO_FIELDS } from "./events.ts";
import { HISTORY_SETTINGS } from "./history/routes.ts";
import { INPUT, SENDER_HEADER } from "./producing.ts";

export interface Servers {
  readonly brokers: readonly string[] | undefined;
  readonly registry: string | undefined;
}

const ANY_LOOPBACK_PORT = { host: "127.0.0.1", port: 0 };

function configOf(
  { brokers, registry }: Servers,
  group: string,
  { decisions, references, routes }: Pick<ConfigInput, "decisions" | "references" | "routes">,
): Config {
  return validate(configSchema, {
    kafka: { brokers, group },
    registry: registry ? { url: registry } : undefined,
    http: ANY_LOOPBACK_PORT,
    console: ANY_LOOPBACK_PORT,
    decisions,
    references,
    routes: routes.map((route) => ({ ...route, start: "earliest" })),
  });
}

export const feedConfig = (servers: Servers): Config =>
  configOf(servers, INPUT, {
    routes: [{ input: INPUT, source: { header: SENDER_HEADER }, fields: DEMO_FIELDS }],
  });

export const historyConfig = (servers: Servers): Config =>
  configOf(servers, `${INPUT}.history`, HISTORY_SETTINGS);
