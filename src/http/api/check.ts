/** `POST /api/v1/check`: the gate's verdict on one record. */
import type { HttpBindings } from "@hono/node-server";
import { type OpenAPIHono, z } from "@hono/zod-openapi";
import { keyNamed } from "../../rules/scope.ts";
import { bodyReader, sizeText } from "../body.ts";
import type { Checks } from "../checks.ts";
import { BODY_PROBLEMS, finding, idType, json } from "./answers.ts";
import { languageOf, problems, queryOf } from "./problem.ts";

const PATH = "/api/v1/check";

const query = z.strictObject({
  input: z
    .string()
    .optional()
    .describe("The input topic whose route has the rules. It is needed where the config has several routes."),
});

const headers = z.object({
  "Makogate-Key": z
    .string()
    .optional()
    .describe("The record's key, as ASCII text or as `base64:` and its bytes."),
  "Makogate-Headers": z
    .string()
    .optional()
    .describe(
      "The record's Kafka headers, written like a query: `a=1&b=2`. Each value is written like the key.",
    ),
});

const identifier = z.object({ path: z.string(), type: idType, value: z.string() }).openapi("Identifier");

const repair = z
  .object({
    path: z.string(),
    code: z.string().describe("The finding's code, or `correction` for a standing correction."),
    from: z.string(),
    to: z.string(),
    decision: z.string().optional().describe("The ID of the decision that asks for it."),
  })
  .openapi("Repair");

const verdict = z
  .object({
    input: z
      .string()
      .nullable()
      .describe(
        "The input whose rules were applied. Null if there is no config or it names no input; a gate may then judge differently.",
      ),
    valid: z.boolean().describe("No finding is an error."),
    ids: z
      .array(identifier)
      .describe("Every identifier found, the faulty ones too. With none, nothing was checked."),
    findings: z.array(finding),
    repairs: z
      .array(repair)
      .optional()
      .describe("What the gate would change. The rest is then about the record as it would be forwarded."),
  })
  .openapi("Verdict");

export function addCheck(api: OpenAPIHono<{ Bindings: HttpBindings }>, checks: Checks): void {
  api.openAPIRegistry.registerPath({
    method: "post",
    path: PATH,
    operationId: "check",
    summary: "Check a record",
    description: "Gives the gate's verdict on one record, apart from what needs earlier records.",
    request: {
      query,
      headers,
      body: {
        required: true,
        description:
          "The record's value, byte for byte as it would go to Kafka. `Content-Type` plays no part.",
        content: { "application/octet-stream": { schema: { type: "string", format: "binary" } } },
      },
    },
    responses: {
      200: json("The verdict, also where the record is faulty or cannot be decoded.", verdict),
      ...problems({
        400: "`input` is needed or no route reads it, or a parameter is unknown or given twice.",
        413: "The body is larger than `limits.recordBytes`, or takes too much memory to check.",
        ...BODY_PROBLEMS,
        503: "The schema registry does not answer, or the console has not read its decisions yet.",
      }),
    },
  });

  const { recordBytes } = checks.config.limits;
  const readBody = bodyReader(recordBytes, (m) => m.api.recordTooLarge(sizeText(recordBytes)));
  api.post(PATH, async (c) => {
    const input = c.req.url.includes("?") ? queryOf(c, query).input : undefined;
    const { "makogate-key": key, "makogate-headers": named } = c.env.incoming.headers as Partial<
      Record<string, string>
    >;
    const record = {
      input,
      language: languageOf(c),
      value: await readBody(c.env),
      key: key === undefined ? null : keyNamed(key),
      // Base64 has a `+`, which a query would read as a blank.
      headers: named
        ? [...new URLSearchParams(named.replaceAll("+", "%2B"))].map(([key, value]) => ({
            key,
            value: keyNamed(value),
          }))
        : [],
    };
    return c.body(await checks.record(record, c.req.raw), 200, {
      "Content-Type": "application/json",
    });
  });
}
