/** Looks at the values of every field in a sample, for identifiers under names that nobody has told makogate. */
import { pathOf, textOf } from "../formats/field.ts";
import { accepted, definitionOf } from "../identifiers/catalogue.ts";
import { isBlank } from "../identifiers/cleaning.ts";
import { examine } from "../identifiers/examine.ts";
import type { FieldType } from "../identifiers/types.ts";
import type { Field } from "../rules/meaning.ts";
import { base64Number, numberIn } from "../rules/values.ts";
import type { Verdict } from "../rules/verdict.ts";

export interface KnownField {
  readonly path: string;
  readonly types: readonly FieldType[];
  readonly values: number;
  readonly faulty: number;
}

export interface Candidate {
  readonly path: string;
  readonly type: FieldType;
  /** Different values, and how many of them are valid. */
  readonly values: number;
  readonly valid: number;
  /** How likely that many are to pass by luck. Undefined for a type with no check digit. */
  readonly chance: number | undefined;
}

const MOST_FIELDS = 5000;
const MOST_VALUES = 500;
const LONGEST_VALUE = 40;

/** Below this, a field is proposed. A record has hundreds of fields, so one in a hundred would not do. */
export const CONVINCING = 1e-3;

/**
 * How often a value of the right outline passes by luck. A German MP-ID also has to begin with 98 or 99, a
 * MaStR number with a known prefix, and an EIC has a rare form.
 */
const luckOf = (type: FieldType) =>
  type === "malo" || type === "lokation" || type === "ressource" || /^(cr|sg|sr|tr)$/.test(type) ? 0.1 : 0.01;

/** The type of a value that is valid, or would be without its blanks. Not that of its known look-alikes. */
function evidentType(value: string): FieldType | undefined {
  const { type, problem, readable } = examine(value, "any");
  if (readable === undefined || problem?.code === "check-digit" || problem?.code === "unknown-prefix")
    return undefined;
  const isVatNumber = /^[A-Z]{2}(\d{9}|U\d{8})$/.test(readable);
  return isVatNumber ? undefined : type;
}

/** The chance of at least `passed` of `tried`, by the Chernoff bound. */
function chanceOf(passed: number, tried: number, luck: number): number {
  const share = passed / tried;
  const part = (found: number, expected: number) => (found === 0 ? 0 : found * Math.log(found / expected));
  return share <= luck ? 1 : Math.exp(-tried * (part(share, luck) + part(1 - share, 1 - luck)));
}

function candidateFor(path: string, values: ReadonlySet<string>): Candidate | undefined {
  const found = [...values].flatMap((value) => {
    const type = evidentType(value);
    return type ? [{ type, value }] : [];
  });
  const validAs = (wanted: FieldType) =>
    found.filter(({ type }) => accepted(wanted).some((definition) => definition.type === type));
  const choices = [
    ...new Set(found.map(({ type }) => type)),
    "eic",
    "ressource",
    "lokation",
    "bilanzkreis",
  ] as const;
  // A family only where it explains clearly more than one of its types does.
  const type = choices.reduce((best, next) =>
    validAs(next).length > 1.05 * validAs(best).length ? next : best,
  );
  const valid = validAs(type);
  // An article's EAN passes the same check as a GLN, so GLNs count only beside the market's own codes.
  const isEan =
    type === "mp" && valid.filter(({ value }) => /^\W*9[89]/.test(value)).length < valid.length / 10;
  if (valid.length === 0 || 2 * valid.length < values.size || isEan) return undefined;

  const checked = valid.filter((id) => definitionOf(id.type)?.check !== "none").length;
  const chance =
    checked === 0 ? undefined : chanceOf(checked, checked + values.size - valid.length, luckOf(type));
  return { path, type, values: values.size, valid: valid.length, chance };
}

/** Its verdicts have to come from a judge that reports every field. */
export class Profile {
  records = 0;
  unreadable = 0;
  private readonly knownFields = new Map<string, { types: Set<FieldType>; values: number; faulty: number }>();
  private readonly others = new Map<string, Set<string>>();

  add({ row, ids, deletion }: Verdict): void {
    this.records++;
    if (!row) {
      if (!deletion) this.unreadable++;
      return;
    }
    // Through arrays, as the config writes it, and without the references that EDIFACT's groups are named by.
    const pathTo = (field: Field) =>
      pathOf(field, row.top)
        .replace(/\[\d+\]/g, "")
        .replace(/^\.|^UNH\+.*\.(?=[A-Z]{3}\+\w+$)/, "");

    for (const { field, type, result } of ids) {
      const path = field.name.text.includes("://") ? pathTo(field.parent ?? field) : pathTo(field);
      const known = this.knownFields.get(path) ?? { types: new Set(), values: 0, faulty: 0 };
      if (this.knownFields.size < MOST_FIELDS) this.knownFields.set(path, known);
      known.types.add(type);
      known.values++;
      known.faulty += Number(result === "invalid");
    }
    for (const given of row.fields) {
      const field = given.kind === "object" ? numberIn(given, row) : given;
      if (
        !field ||
        !/^(text|number|bytes)$/.test(field.kind) ||
        (field.parent && numberIn(field.parent, row))
      )
        continue;
      const text = textOf(field).slice(0, LONGEST_VALUE);
      const path = pathTo(field);
      const values = this.others.get(path) ?? new Set();
      if (this.others.size < MOST_FIELDS) this.others.set(path, values);
      if (!isBlank(text) && values.size < MOST_VALUES) values.add(base64Number(text, false) ?? text);
    }
  }

  known(): KnownField[] {
    return [...this.knownFields].map(([path, { types, ...counts }]) => ({
      path,
      types: [...types],
      ...counts,
    }));
  }

  /** The other fields in which at least half of the different values are identifiers. */
  candidates(): Candidate[] {
    return [...this.others].flatMap(([path, values]) =>
      path === "" || this.knownFields.has(path) ? [] : (candidateFor(path, values) ?? []),
    );
  }
}
