import { configSchema } from "../../src/config/schema.ts";
import { validate } from "../../src/config/validate.ts";
import { doctor } from "../../src/inspect/doctor.ts";
import { java, uniqueName } from "./java.ts";

/** The lines of `doctor` that are not ok, from this process. `route` is a route or an input topic. An empty input is no complaint. */
export async function complaints(route, { client = java, kafka = {}, ...rest } = {}) {
  const config = validate(configSchema, {
    kafka: { brokers: client.brokers, group: uniqueName("g"), ...kafka },
    routes: [typeof route === "string" ? { input: route } : route],
    ...rest,
  });
  const lines = [];
  for await (const { status, message } of doctor(config))
    if (status !== "ok" && !message.includes("nothing was judged")) lines.push(`${status} ${message}`);
  return lines;
}
