/** The one function from a record to its verdict. It reads neither the clock nor the network. */
import { type Format, type Read, Unreadable } from "../formats/format.ts";
import { FRAME_LENGTH, schemaIdAt } from "../formats/framing.ts";
import { json } from "../formats/json.ts";
import { type RecordProblem, SEVERITIES } from "../identifiers/problem.ts";
import { envelopeOf } from "./envelope.ts";
import { FieldCheck } from "./fields.ts";
import { configuredFields, type Field, type Meaning, namesFor } from "./meaning.ts";
import type { RuleOptions, Schemas } from "./options.ts";
import { findMissing } from "./required.ts";
import { Row } from "./row.ts";
import type { Verdict } from "./verdict.ts";

export interface InputRecord {
  readonly value: Buffer | null;
}

export type Judge = (record: InputRecord) => Verdict;

const DELETION: Verdict = { valid: true, ids: [], findings: [], deletion: true, row: undefined };

export function buildJudge(options: RuleOptions, schemas: Schemas): Judge {
  const { limits } = options;
  const severities = { ...SEVERITIES, ...options.severity };
  const configured = configuredFields(options.fields);
  const required = configured.filter((entry) => entry.required);
  const names = namesFor(configured);
  const readJson = json(names, limits);
  const readers = new WeakMap<Format, Read<Meaning>>();

  function read(value: Buffer): Field[] | RecordProblem {
    if (value.length > limits.recordBytes)
      return { code: "too-large", limit: "recordBytes", maximum: limits.recordBytes };

    const schemaId = options.format === "json" ? undefined : schemaIdAt(value, 0, value.length);
    if (schemaId === undefined) {
      return options.format === "avro" ? { code: "undecodable", reason: "not-framed" } : readJson(value, 0);
    }
    const format = schemas(schemaId);
    if (typeof format === "string") return { code: "undecodable", reason: format, schemaId };
    const reader = readers.get(format) ?? format(names, limits);
    readers.set(format, reader);
    return reader(value, FRAME_LENGTH);
  }

  function judgeFields(fields: Field[]): Verdict {
    const envelope = envelopeOf(fields);
    if (envelope.kind === "no-row") return DELETION;

    const row = new Row(fields, envelope.row);
    const check = new FieldCheck(row, severities);
    for (const field of row.fields) check.field(field);

    let { findings } = check;
    for (const entry of required) findings = findings.concat(findMissing(row, entry, severities));
    const valid = findings.every(({ severity }) => severity === "warning");
    return { valid, ids: check.ids, findings, deletion: false, row: row.top };
  }

  function unread(problem: RecordProblem): Verdict {
    const severity = severities[problem.code];
    return {
      valid: severity === "warning",
      ids: [],
      findings: [{ problem, severity }],
      deletion: false,
      row: undefined,
    };
  }

  return ({ value }) => {
    if (value === null) return DELETION;
    try {
      const fields = read(value);
      return Array.isArray(fields) ? judgeFields(fields) : unread(fields);
    } catch (error) {
      if (error instanceof Unreadable) return unread(error.fault);
      throw error;
    }
  };
}
