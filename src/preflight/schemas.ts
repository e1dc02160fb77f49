/** Whether the records that wait in an input can be read. */
import type { Position } from "../kafka/partition.ts";
import type { Topic } from "../kafka/topics.ts";
import { RegistryError } from "../registry/client.ts";
import { FRAMED_WITHOUT_REGISTRY, valueSchema } from "../routing/schemas.ts";
import type { RouteTopics } from "../routing/topic-admin.ts";
import { mayBeFramed, mustBeFramed } from "../rules/options.ts";
import { type Check, failed, ok, warning } from "./check.ts";
import type { RouteCheckContext } from "./context.ts";
import { sample } from "./sample.ts";

const SAMPLE = 100;
const MOST_SCHEMAS = 10;

export async function* checkSchemas(
  context: RouteCheckContext,
  input: Topic,
  { plan }: RouteTopics,
  from: readonly Position[],
): AsyncGenerator<Check> {
  const { config, registry } = context;
  const { format } = plan.config;
  const name = `schemas ${input.name}`;
  if (!mayBeFramed(format)) return;
  const records = ((await sample(context, input, SAMPLE, from)) ?? []).filter(({ value }) => value !== null);
  // A route that has run before may have just one stray record waiting.
  const strays = from.some(({ offset }) => offset > 0) ? FRAMED_WITHOUT_REGISTRY : 0;
  const ids = records.flatMap((record) => valueSchema(record) ?? []);

  if (!config.registry && mustBeFramed(format)) {
    return yield failed(
      name,
      `the route from "${input.name}" has format: ${format}, but no schema registry is set. Give --registry URL.`,
    );
  }
  if (!config.registry && ids.length > Math.max(records.length / 2, strays)) {
    return yield failed(
      name,
      `most records in "${input.name}" name a schema, but no schema registry is set. Give --registry URL, or set format: json to dead-letter them.`,
    );
  }
  const subject = `${plan.output}-value`;
  for (const id of registry ? [...new Set(ids)].slice(0, MOST_SCHEMAS) : []) {
    try {
      const schema = await registry?.schema(id);
      if (!schema)
        yield warning(
          name,
          "a record names a schema that the registry does not have, and would be dead-lettered. Check that registry.url is the producers' registry.",
        );
      else if (
        !plan.output ||
        config.registry?.copySubjects ||
        (await registry?.isRegistered(subject, schema))
      )
        yield ok(name, `schema ${id} is there`);
      else
        yield warning(
          name,
          `schema ${id} is not under the subject "${subject}", where Connect sinks look for it. Set registry.copySubjects: true.`,
        );
    } catch (error) {
      if (!(error instanceof RegistryError)) throw error;
      return yield { name, status: "outage", message: `${error.message}. Check the registry's rights.` };
    }
  }
}
