/** `makogate`. Whatever is exported here is frozen. */
import type { z } from "zod";
import { type ConfigInput, configSchema, judgeSchema } from "./config/schema.ts";
import { validate } from "./config/validate.ts";
import { avro } from "./formats/avro/index.ts";
import { describeFinding, describeId, type ReportedFinding, type ReportedId } from "./rules/describe.ts";
import { buildJudge } from "./rules/judge.ts";

export * from "./identifiers/index.ts";
export type { ConfigInput as Config, ReportedFinding as Finding, ReportedId as Identifier };

export type JudgeOptions = z.input<typeof judgeSchema> & {
  /** Avro schemas by their ID in the registry, each as JSON or parsed. `references` come before what refers to them. */
  schemas?: Record<number, string | object | { schema: string | object; references: (string | object)[] }>;
};

export interface Verdict {
  /** No finding is an error. */
  valid: boolean;
  /** Every identifier found, the faulty ones too. */
  ids: ReportedId[];
  findings: ReportedFinding[];
}

const asText = (schema: string | object) => (typeof schema === "string" ? schema : JSON.stringify(schema));

/** The gate's own judgement as a pure function. The options are a route's `format`, `fields` and `severity`, and `limits`. */
export function createJudge(
  options: JudgeOptions = {},
): (record: { value: Uint8Array | string | null }) => Verdict {
  const { schemas, ...rules } = options;
  const formats = new Map(
    Object.entries(schemas ?? {}).map(([id, given]) => {
      const { schema, references } =
        typeof given === "object" && "references" in given ? given : { schema: given, references: [] };
      return [Number(id), avro(asText(schema), references.map(asText))];
    }),
  );
  const judge = buildJudge(
    validate(judgeSchema, rules),
    (id) => formats.get(id) ?? (schemas ? "unknown-schema" : "no-registry"),
  );

  return ({ value }) => {
    const bytes =
      typeof value === "string"
        ? Buffer.from(value)
        : value && Buffer.from(value.buffer, value.byteOffset, value.length);
    const verdict = judge({ value: bytes });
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
