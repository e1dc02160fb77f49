/** `makogate`. Whatever is exported here is frozen. */
import type { z } from "zod";
import { type ConfigInput, configSchema, judgeSchema } from "./config/schema.ts";
import { validate } from "./config/validate.ts";
import { formatFor } from "./formats/registered.ts";
import { describeFinding, describeId, type ReportedFinding, type ReportedId } from "./rules/describe.ts";
import { buildJudge } from "./rules/judge.ts";

export * from "./identifiers/index.ts";
export type { ConfigInput as Config, ReportedFinding as Finding, ReportedId as Identifier };

/** As text, or parsed. */
type SchemaText = string | object;

export type JudgeOptions = z.input<typeof judgeSchema> & {
  /** By ID or GUID: an Avro schema, or a schema with its type and the schemas that it refers to, by name. */
  schemas?: Record<
    number | string,
    | SchemaText
    | {
        schema: SchemaText;
        schemaType?: "AVRO" | "JSON" | "PROTOBUF";
        references?: Record<string, SchemaText>;
      }
  >;
};

type Bytes = Uint8Array | string | null;

export interface InputRecord {
  value: Bytes;
  key?: Bytes;
  /** In epoch milliseconds. */
  timestamp?: number;
  headers?: Record<string, Bytes>;
}

export interface Verdict {
  /** No finding is an error. */
  valid: boolean;
  /** Every identifier found, the faulty ones too. */
  ids: ReportedId[];
  findings: ReportedFinding[];
}

const asText = (schema: SchemaText) => (typeof schema === "string" ? schema : JSON.stringify(schema));

function asBuffer(bytes: Bytes | undefined): Buffer | null {
  if (bytes === null || bytes === undefined) return null;
  return typeof bytes === "string"
    ? Buffer.from(bytes)
    : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The gate's own judgement as a pure function. The options are a route's `format`, `key`, `fields` and `severity`, and `limits`. */
export function createJudge(options: JudgeOptions = {}): (record: InputRecord) => Verdict {
  const { schemas, ...rules } = options;
  const formats = new Map(
    Object.entries(schemas ?? {}).map(([id, given]) => {
      const {
        schema,
        schemaType,
        references = {},
      } = typeof given === "object" && "schema" in given ? given : { schema: given };
      const referenced = Object.entries(references).map(([name, other]) => ({ name, schema: asText(other) }));
      return [id, formatFor({ schemaType, schema: asText(schema), referenced })];
    }),
  );
  const judge = buildJudge(validate(judgeSchema, rules), {
    schemas: (id) => formats.get(`${id}`) ?? (schemas ? "unknown-schema" : "no-registry"),
  });

  return ({ value, key, timestamp, headers }) => {
    const verdict = judge({
      value: asBuffer(value),
      key: asBuffer(key),
      timestamp,
      header: (name) => asBuffer(headers?.[name]),
    });
    return {
      valid: verdict.valid,
      ids: verdict.ids.map((id) => describeId(id, verdict)),
      findings: verdict.findings.map((finding) => describeFinding(finding, verdict)),
    };
  };
}

/**
 * Runs the gate until `signal` aborts, and resolves after its last commit. `config` has the keys of the
 * config file. Rejects, with a message for the user, where the gate cannot start.
 */
export async function runGate(
  config: ConfigInput,
  signal: AbortSignal = new AbortController().signal,
): Promise<void> {
  const checked = validate(configSchema, config);
  const { startGate } = await import("./gate/gate.ts");
  await (await startGate(checked, signal)).stopped;
}
