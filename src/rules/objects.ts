/** Which objects a record is about, and how much of their state it holds. Cases and `remember` both go by this. */
import { isMemberOf, textOf } from "../formats/field.ts";
import { Unreadable } from "../formats/format.ts";
import { Names } from "../formats/names.ts";
import type { Keyed } from "./across/recall.ts";
import { REMOVED_FIELDS } from "./envelopes/table.ts";
import type { Recognised } from "./envelopes/tools.ts";
import { FieldPath } from "./field-path.ts";
import { buildJudge, type InputRecord, type Judge } from "./judge.ts";
import type { Field } from "./meaning.ts";
import type { RuleOptions, Schemas } from "./options.ts";
import type { Row } from "./row.ts";
import { UNAVAILABLE } from "./values.ts";
import type { Verdict } from "./verdict.ts";

/** The columns that a row sets. */
export interface Columns {
  readonly names: readonly string[];
  /** The object has others too, or may have. */
  readonly isPartial: boolean;
}

const NONE: readonly never[] = [];
const PLACEHOLDER = Buffer.from(UNAVAILABLE);

/** Every event names one of a few, so no string is made of it twice. */
const TABLES = new Names(() => undefined);

const eventIn = ({ change, noRow }: Verdict): Recognised | undefined => (change ?? noRow)?.recognised;

/** The table that a change event names. */
export function tableOf(verdict: Verdict): string | undefined {
  const recognised = eventIn(verdict);
  const field = recognised?.event.at(recognised.tool.table);
  return field?.kind === "text"
    ? (field.text ?? TABLES.at(field.bytes, field.start, field.end).text)
    : undefined;
}

/** A tombstone names no table. Debezium writes one after each delete event, under a key that another table may use too. */
export const deletesInAnyTable = (verdict: Verdict): boolean =>
  verdict.noRow?.kind === "delete" && tableOf(verdict) === undefined;

/** With or without its schema, on either side, and perhaps in quotes. */
function namesTable(key: Buffer, { event, tool }: Recognised): boolean {
  const table = event.at(tool.table);
  if (table?.kind !== "text") return false;
  // Nearly every key ends here.
  const last = key[key.length - (key.at(-1) === 0x22 ? 2 : 1)];
  if (table.text === undefined && last !== table.bytes[table.end - 1]) return false;
  const [one, other] = [`.${key.toString().replace(/^"|"$/g, "")}`, `.${textOf(table)}`];
  return one.endsWith(other) || other.endsWith(one);
}

function rowsOf({ change, noRow }: Verdict): readonly Row[] {
  try {
    return change ? (change.each ?? [change]).map(({ row }) => row) : (noRow?.deleted?.() ?? NONE);
  } catch (error) {
    if (error instanceof Unreadable) return NONE;
    throw error;
  }
}

const holdsValue = ({ kind }: Field) => kind === "text" || kind === "number" || kind === "boolean";

/** A blank at an end is a fault that the source may mend, and makes no other object. */
function nameFrom(table: string | undefined, fields: readonly (Field | undefined)[]): Keyed[] {
  const values = fields.map((field) => (field ? textOf(field).trim() : ""));
  if (values.length === 0 || values.includes("")) return [];
  return [{ key: Buffer.from((table === undefined ? values : [table, ...values]).join("\0")) }];
}

export class Objects {
  private readonly identity: readonly FieldPath[] | undefined;
  /** The route's judge reports only the fields whose names mean something. This one is for the few records that need all. */
  private readonly withAllFields: Judge;

  constructor(rules: RuleOptions, schemas: Schemas) {
    this.identity = rules.identity?.map((path) => new FieldPath(path));
    this.withAllFields = buildJudge(rules, { schemas, extra: "all" });
  }

  /**
   * Each object's name, as a key: from the route's `identity`, or else the record's key, or else the primary key that
   * the event names. A null key is no object. An event may have several rows.
   */
  of(record: InputRecord, verdict: Verdict): readonly Keyed[] {
    const { identity } = this;
    if (verdict.noRow && verdict.noRow.kind !== "delete") return NONE;
    if (identity && record.value !== null) {
      const valueAt = (row: Row, path: FieldPath) => {
        const holdsIt = (field: Field) => holdsValue(field) && path.endsAt(field);
        return row.fields.find(holdsIt) ?? row.withEnvelope.find(holdsIt);
      };
      return rowsOf(verdict).flatMap((row) =>
        nameFrom(
          tableOf(verdict),
          identity.map((path) => valueAt(row, path)),
        ),
      );
    }
    const event = eventIn(verdict);
    if (!event) return [record];
    const { key } = record;
    if (key && !namesTable(key, event)) return [record];
    return event.event.at(event.tool.primaryKey) ? this.byPrimaryKey(this.withAllFields(record)) : NONE;
  }

  /** Undefined for a row that is whole, and from a tool whose later rows will be whole too. */
  columnsOf(record: InputRecord, verdict: Verdict): Columns | undefined {
    const { tool, operation } = verdict.change?.recognised ?? {};
    // PostgreSQL does not log a large value that an update leaves alone, and Debezium marks its place.
    const hasPlaceholder =
      verdict.change?.fromConnect === true && record.value?.includes(PLACEHOLDER) === true;
    if (!tool?.untouched && !hasPlaceholder) return undefined;
    const [row] = rowsOf(this.withAllFields(record));
    const isSet = (field: Field) =>
      field.kind === "null"
        ? tool?.untouched !== "null"
        : field.kind !== "text" || textOf(field) !== UNAVAILABLE;
    const names = row?.fields.filter((field) => row.isTopLevel(field) && isSet(field)) ?? [];
    const removed =
      row?.withEnvelope.filter(({ name, kind }) => name.text === REMOVED_FIELDS && kind === "text") ?? [];
    const isWhole = tool?.wholeIn !== undefined && (row?.top?.name.text ?? tool.wholeIn) === tool.wholeIn;
    return {
      names: [...names.map(({ name }) => name.text), ...removed.map(textOf)],
      isPartial: hasPlaceholder || (operation === "update" && !isWhole),
    };
  }

  private byPrimaryKey(verdict: Verdict): readonly Keyed[] {
    const { event, tool } = eventIn(verdict) ?? {};
    const list = event?.at(tool?.primaryKey);
    const names = event?.fields.filter(({ parent, kind }) => parent === list && kind === "text") ?? [];
    return rowsOf(verdict).flatMap(({ fields, top }) =>
      nameFrom(
        tableOf(verdict),
        names.map((name) =>
          fields.find(
            (field) => field.name.text === textOf(name) && isMemberOf(field, top) && holdsValue(field),
          ),
        ),
      ),
    );
  }
}
