/** Every setting, declared once. Validation, the JSON Schema for editors and the reference page come from here. */
import { z } from "zod";
import { type Code, REPAIR_CODES, SEVERITIES } from "../identifiers/problem.ts";
import { FIELD_TYPES, ID_TYPES } from "../identifiers/types.ts";
import { FORMATS, type RuleOptions } from "../rules/options.ts";
import { consoleSchema } from "./console-schema.ts";
import {
  complete,
  httpUrl,
  registryLogin,
  registryNeeds,
  sasl,
  secret,
  tls,
  tlsConfigOf,
} from "./login-schema.ts";
import { startSchema } from "./start.ts";
import { canGive, inputPattern, isTemplate, isTopicName } from "./topic-names.ts";

const MIB = 1024 * 1024;

const positive = (fallback: number, description: string) =>
  z.int().min(1).default(fallback).describe(description);

const cap = (fallback: number, what: string) =>
  z
    .int()
    .min(0)
    .default(fallback)
    .describe(`${what} that get series of their own, for each topic. The rest count as \`other\`.`);

const address = z
  .string()
  .refine(
    (text) => Number(/^(?:[\w.-]+|\[[\da-f:]+\]):(\d+)$/i.exec(text)?.[1]) < 65_536,
    "must be host:port, such as localhost:9092",
  );

const kafka = z
  .strictObject({
    brokers: z.array(address).min(1).describe("Bootstrap brokers, as `host:port`."),
    group: z
      .string()
      .min(1)
      .default("makogate")
      .describe("The consumer group. Transactional IDs begin with it."),
    clientId: z.string().min(1).default("makogate").describe("The name in the brokers' logs and quotas."),
    tls: tls.describe(
      "`true` for TLS with the public CAs, `false` for none, or the keys below. It is `true` by default where `sasl` is set.",
    ),
    sasl,
    compression: z
      .enum(["input", "none", "gzip", "snappy", "lz4", "zstd"])
      .default("input")
      .describe("The codec to write. With `input`, a record keeps the codec that it came in."),
    commitIntervalMs: positive(
      100,
      "How long the gate gathers records before it commits. Readers see a record about this much later.",
    ),
    recheckIntervalMs: positive(
      10_000,
      "How often topics, lists and waivers are looked at again, and paused partitions are tried again.",
    ),
    timeouts: z
      .strictObject({
        connection: positive(
          3000,
          "How long a connection may take to open. All timeouts are in milliseconds.",
        ),
        request: positive(
          5000,
          "How long a broker may stay silent after a request. At least 1000, since a fetch waits 500.",
        ),
        produce: positive(4000, "How long the replicas may take to store a write. Keep it below `request`."),
        session: positive(10_000, "How long the group waits for a silent instance before others take over."),
        rebalance: positive(10_000, "How long the group waits for every instance to join again."),
        transaction: positive(10_000, "How long a transaction may stay open before Kafka aborts it."),
      })
      .refine(({ request }) => request >= 1000, { path: ["request"], message: "must be at least 1000" })
      .prefault({}),
  })
  .refine(({ commitIntervalMs, timeouts }) => commitIntervalMs <= timeouts.transaction / 2, {
    path: ["commitIntervalMs"],
    message: "must be at most half of kafka.timeouts.transaction",
  })
  // A password or a token goes unencrypted only where the config says so.
  .transform((given) => ({ ...given, tls: tlsConfigOf(given.tls ?? given.sasl !== undefined) }));

const registry = z
  .strictObject({
    url: httpUrl.describe("A Confluent-compatible schema registry. The URL may have a path."),
    ...registryLogin,
    copySubjects: z
      .boolean()
      .default(false)
      .describe(
        "Register each schema under the output's subject too, for Connect sinks and validating brokers.",
      ),
    unknownIds: z
      .array(z.union([z.int(), z.string().min(1)]))
      .optional()
      .describe("Schema IDs that are gone for good. Their records become dead letters, however many come."),
    timeoutMs: positive(5000, "How long the registry may take to answer."),
  })
  .superRefine(complete(registryNeeds));

const limits = z.strictObject({
  recordBytes: positive(16 * MIB, "A larger record is `too-large`."),
  depth: z
    .int()
    .min(1)
    .max(1000)
    .default(64)
    .describe("A record with more levels of nesting is `too-large`."),
  values: positive(
    5_000_000,
    "A record with more values is `too-large`. A value that the rules look at counts twice.",
  ),
  findings: positive(100_000, "A record with more doubtful or faulty identifiers is `too-large`."),
  batchBytes: positive(256 * MIB, "A batch that may inflate past this pauses its partition."),
});

const fieldType = z.enum([...FIELD_TYPES, "ignore"]);

const field = z
  .union([
    fieldType,
    z.strictObject({
      type: fieldType.describe("A type, a family, or `ignore` for the field and all that is in it."),
      required: z.boolean().optional().describe("An absent, null or empty value is `missing`."),
      own: z
        .boolean()
        .optional()
        .describe(
          "Whether it is the object's own ID, which may not change. Unset: as its object type or table says.",
        ),
      empty: z.array(z.string()).optional().describe('Further values that mean "no value".'),
    }),
  ])
  .transform((given) => (typeof given === "string" ? { type: given } : given));

/** A record that the output refuses cannot be forwarded, whatever the config says. */
const adjustable = Object.keys(SEVERITIES).filter((code) => code !== "rejected") as Exclude<
  Code,
  "rejected"
>[];

const pathTo = (description: string) => z.string().min(1).optional().describe(description);

const ownEnvelope = z
  .strictObject({
    operation: pathTo("The name or path of the field that says what happened."),
    deletes: z
      .array(z.union([z.string(), z.number(), z.boolean()]).transform(String))
      .optional()
      .describe("The values of that field, in any case, that leave nothing to judge."),
    row: pathTo("Where the row is after the change. Unset: the record itself."),
    before: pathTo("Where the old row is. It is not judged, and only shows whether an own ID has changed."),
  })
  .refine(
    ({ operation, deletes }) => (operation === undefined) === (deletes === undefined),
    "needs operation and deletes together",
  )
  .refine(
    ({ operation, row, before }) => operation ?? row ?? before,
    "needs operation and deletes, row or before",
  );

const rules = {
  envelope: z
    .union([z.enum(["auto", "none"]), ownEnvelope])
    .default("auto")
    .describe(
      "`auto` knows the change events of the usual tools, and `none` judges each record whole. Or the keys below.",
    ),
  format: z.enum(FORMATS).default("auto").describe("`auto` tells the formats apart record by record."),
  key: z
    .enum(FIELD_TYPES)
    .optional()
    .describe("The type of the identifier in the record's key. Unset: the key is not checked."),
  fields: z
    .record(z.string().min(1), field)
    .default({})
    .describe("Fields on top of the built-in names: a name or path, and its type."),
  severity: z
    .partialRecord(z.enum(adjustable), z.enum(["error", "warning"]))
    .default({})
    .describe("For a finding's code, `error` or `warning` in place of its usual severity."),
};

const topic = z
  .string()
  .refine(isTemplate, "must be a topic's name: letters, digits, dots, _ and -, and perhaps {input}");

const route = z.strictObject({
  input: z
    .string()
    .refine(
      (input) => isTopicName(input) || inputPattern(input),
      "must be a topic's name, or a regular expression such as stammdaten\\..*",
    )
    .describe("A topic, or a regular expression for the whole name."),
  output: topic.default("{input}.valid").describe("Where good records go."),
  dlq: topic.default("{input}.dlq").describe("Where faulty records go."),
  findings: topic.optional().describe("A topic that gets one record for each finding."),
  mode: z
    .enum(["enforce", "mark", "observe"])
    .default("enforce")
    .describe(
      "`mark` forwards faulty records too, with the error headers. `observe` writes only metrics and findings.",
    ),
  onFault: z
    .enum(["dead-letter", "stop"])
    .default("dead-letter")
    .describe("`stop` pauses the partition at a faulty record, for streams of deltas."),
  repair: z
    .array(z.enum(REPAIR_CODES))
    .default([])
    .describe("The safe repairs that the gate makes itself, such as `[whitespace]`."),
  breaker: z
    .strictObject({
      share: z
        .number()
        .min(0)
        .lt(1)
        .describe(
          "The share of dead letters above which a partition pauses, such as 0.2. With no `breaker`, none does.",
        ),
      records: z
        .int()
        .min(1)
        .max(10_000_000)
        .default(1000)
        .describe("How many of a partition's latest records the breaker counts."),
    })
    .optional(),
  annotate: z
    .enum(["counts", "fields", "none"])
    .default("counts")
    .describe("What the header `__makogate.ids` holds."),
  source: z
    .strictObject({
      header: z
        .string()
        .regex(/^[ -~]+$/, "must be a header's name, in ASCII")
        .optional()
        .describe("A header that names the sender. Records are then counted by its value."),
      field: z
        .string()
        .min(1)
        .optional()
        .describe(
          "In place of a header, a field that names the sender: a name or the end of a path, such as `absender.rollencodenummer` or `NAD+MS`.",
        ),
    })
    .refine(
      ({ header, field }) => (header === undefined) !== (field === undefined),
      "needs either header or field",
    )
    .optional(),
  start: startSchema
    .optional()
    .describe(
      "Where a route with no offsets begins: `earliest`, `latest`, or `group:NAME` for that consumer group's offsets. Unset: at the earliest, unless the output already holds records.",
    ),
  identity: z
    .array(z.string().min(1))
    .min(1)
    .optional()
    .describe(
      "The fields that tell which object a record is about, where the key does not. Each is a name or the end of a path.",
    ),
  remember: z
    .boolean()
    .default(false)
    .describe(
      "Remember each key's own ID and final Paket entry in a topic, so that a change is found even if the record has no old row.",
    ),
  context: z
    .array(z.string().min(1))
    .default([])
    .describe("Fields to show beside each case, such as the address. Each is a name or the end of a path."),
  createTopics: z.boolean().optional().describe("Overrides the top-level `createTopics` for this route."),
  ...rules,
});

const settings = z.strictObject({
  kafka,
  registry: registry.optional(),
  http: z
    .strictObject({
      host: z.string().min(1).default("0.0.0.0").describe("The address to listen on."),
      port: z
        .int()
        .min(0)
        .max(65_535)
        .default(9464)
        .describe("Serves `/metrics`, `/healthz` and `/readyz`. With 0, any free port."),
    })
    .prefault({}),
  metrics: z
    .strictObject({
      maxFields: cap(50, "Field names"),
      maxSources: cap(100, "Senders with a fault, and as many without one,"),
    })
    .prefault({}),
  log: z
    .strictObject({
      level: z
        .enum(["debug", "info", "warn", "error", "silent"])
        .default("info")
        .describe("Logs are JSON lines on standard error."),
    })
    .prefault({}),
  threads: z
    .int()
    .min(1)
    .max(64)
    .default(1)
    .describe(
      "How many threads of `run` judge records. Each is a member of the group, with partitions of its own.",
    ),
  createTopics: z
    .boolean()
    .default(true)
    .describe(
      "Create a missing output, dead-letter, findings, case or memory topic to match the input, and the topic of decisions.",
    ),
  limits: limits
    .extend({
      listShrink: z
        .number()
        .min(0)
        .max(1)
        .default(0.2)
        .describe("The share of its entries that a list may lose in one reload. 1 turns this check off."),
    })
    .prefault({}),
  lists: z
    .partialRecord(z.enum(ID_TYPES), z.string().min(1))
    .default({})
    .describe("For a type, the file of the identifiers that exist. Others are `not-listed`."),
  references: z
    .partialRecord(
      z.enum(ID_TYPES),
      z.string().refine(isTopicName, "must be a topic's name: letters, digits, dots, _ and -"),
    )
    .default({})
    .describe(
      "For a type, the input whose objects have such an ID as their own. A reference to any other ID is a `dangling-reference`.",
    ),
  waivers: z.string().min(1).optional().describe("The file of known faults that pass as warnings."),
  decisions: z
    .string()
    .refine(isTopicName, "must be a topic's name: letters, digits, dots, _ and -")
    .optional()
    .describe("The topic of waivers, corrections and other decisions. Unset: there is none."),
  console: consoleSchema,
  api: z
    .strictObject(
      secret(
        "token",
        "The bearer token of the HTTP API, with 16 characters or more. It allows only reading.",
      ),
    )
    .superRefine(complete(() => []))
    .prefault({}),
  routes: z.array(route).min(1),
});

export const configSchema = settings.refine(
  ({ decisions, routes }) =>
    decisions === undefined ||
    !routes.some(
      ({ input, output, dlq, findings }) =>
        input === decisions ||
        [output, dlq, findings].some((name) => name && canGive(name, input, decisions)),
    ),
  { path: ["decisions"], message: "is a topic of a route. Give the decisions a topic of their own" },
);

const isCollection = (given: unknown) =>
  typeof given === "object" && given !== null && Symbol.iterator in given && !ArrayBuffer.isView(given);

/** What `createJudge` takes: a route's rules, the limits, a language, and lists and waivers as data. */
export const judgeSchema = z.strictObject({
  ...rules,
  limits: limits.prefault({}),
  language: z.enum(["en", "de"]).default("en"),
  lists: z
    .partialRecord(
      z.enum(ID_TYPES),
      z.custom<Iterable<string | number | bigint> & object>(
        isCollection,
        "must be the identifiers themselves, as an array or a Set",
      ),
    )
    .default({}),
  waivers: z.array(z.record(z.string(), z.unknown())).default([]),
});

export type ConfigInput = z.input<typeof configSchema>;
export type Config = z.output<typeof configSchema>;
export type RouteConfig = Config["routes"][number];

/** They hold only what bears on a verdict, since their hash tells whether two records were judged alike. */
export function rulesOf(
  { limits: { listShrink: _, ...limits } }: Config,
  { format, envelope, key, fields, severity, identity, remember }: RouteConfig,
): RuleOptions {
  return {
    format,
    envelope,
    key,
    fields,
    severity,
    limits,
    ...(identity && { identity }),
    ...(remember && { remember }),
  };
}
