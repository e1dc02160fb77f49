/** Checks every field of a row that holds an identifier. The config outranks a tag, and a tag a built-in name. */
import { textOf } from "../formats/field.ts";
import { LINK } from "../formats/names.ts";
import { accepted } from "../identifiers/catalogue.ts";
import { isBlank, trimBlanks } from "../identifiers/cleaning.ts";
import { type Examination, examine, flawlessFor } from "../identifiers/examine.ts";
import { toBytes } from "../identifiers/form.ts";
import type { FieldType, IdType } from "../identifiers/types.ts";
import type { BuiltIn } from "./built-in-names.ts";
import type { Change } from "./envelope.ts";
import type { Findings } from "./findings.ts";
import { placeCounts, qualifiedType, UUID, valueCounts } from "./guards.ts";
import { linkedId } from "./links.ts";
import type { Field } from "./meaning.ts";
import type { Row } from "./row.ts";
import { base64Number, isEmpty, numberIn, UNAVAILABLE } from "./values.ts";
import type { FoundId } from "./verdict.ts";

/** Six digits and then only zeros: what a spreadsheet leaves of a long number that it showed as `9,90036E+12`. */
const ROUNDED = /^\d{6}0{5,}$/;

export class FieldCheck {
  readonly ids: FoundId[] = [];
  private readonly row: Row;
  private readonly fromConnect: boolean;
  private readonly findings: Findings;

  constructor({ row, fromConnect = false }: Change, findings: Findings) {
    this.row = row;
    this.fromConnect = fromConnect;
    this.findings = findings;
  }

  all(): FoundId[] {
    for (const field of this.row.fields) this.field(field);
    return this.ids;
  }

  /** Judges the field as `wanted`, whatever its name. */
  check(field: Field, wanted: FieldType, builtIn?: BuiltIn): void {
    const { meaning } = field.name;
    const among = meaning?.declared === wanted ? meaning.tags?.among : undefined;
    const flawless = meaning?.usual?.type === wanted ? meaning.usual.flawless : flawlessFor(wanted);
    const isInPlace = field.text === undefined && field.kind !== "object";
    const type = isInPlace ? flawless(field.bytes, field.start, field.end) : undefined;
    if (type && (!among || among.includes(type)))
      this.ids.push({ field, type, result: "valid", value: undefined, examination: undefined });
    else if (field.kind === "object") this.checkObject(field, wanted, builtIn);
    else this.checkText(field, wanted, among, builtIn);
  }

  private checkObject(field: Field, wanted: FieldType, builtIn: BuiltIn | undefined): void {
    const number = numberIn(field, this.row);
    if (number) this.check(number, wanted, builtIn);
    else this.add(field, "{…}", { type: wanted, problem: { code: "wrong-type", actual: "object", wanted } });
  }

  private checkText(
    field: Field,
    wanted: FieldType,
    among: readonly string[] | undefined,
    builtIn?: BuiltIn,
  ): void {
    const text = textOf(field);
    if (text.startsWith(LINK) && this.link(field, text)) return;
    for (const value of this.valuesIn(field, text, wanted)) {
      if (isBlank(value) || value === UNAVAILABLE || (builtIn && UUID.test(value))) continue;
      if (!among && this.addIfFlawless(field, value, wanted)) continue;
      this.findings.doubt();
      let examination = among ? examineAmong(value, wanted, among) : examine(value, wanted);
      if (field.kind === "number" && examination.problem?.code === "check-digit" && ROUNDED.test(value)) {
        examination = { type: examination.type, problem: { code: "number-format" } };
      }
      if (!builtIn || speaksForItself(examination) || valueCounts(builtIn, value, field, this.row))
        this.add(field, value, examination, builtIn);
    }
  }

  private field(field: Field): void {
    const { meaning, text: name } = field.name;
    if (!meaning?.candidate) {
      // A link may stand under any name, or be the name.
      const hasLinkName = field.index < 0 && name.startsWith(LINK);
      const hasLink =
        field.kind === "text" &&
        (field.text?.startsWith(LINK) ?? field.bytes[field.start] === LINK.charCodeAt(0));
      if ((hasLinkName || hasLink) && !this.row.isUnderIgnored(field)) {
        if (hasLinkName) this.link(field, name);
        if (hasLink) this.link(field, textOf(field));
      }
      return;
    }
    if (field.kind === "null" || field.kind === "array") return;

    const entry = this.row.entryFor(field);
    const type = entry?.type ?? meaning.declared;
    if (type === "ignore") return;
    const isFullPath = entry !== undefined && entry.steps.length > 1;
    if (!isFullPath && field.depth > 1 && this.row.isUnderIgnored(field)) return;

    const { builtIn } = meaning;
    if (type !== undefined) {
      if (!entry?.empty || !isEmpty(field, entry)) this.check(field, type);
    } else if (builtIn) {
      const value = field.kind === "object" ? (numberIn(field, this.row) ?? field) : field;
      if (placeCounts(builtIn, value, this.row))
        this.check(value, qualifiedType(builtIn, value, this.row) ?? builtIn.type, builtIn);
    }
  }

  private valuesIn(field: Field, text: string, wanted: FieldType): string[] {
    if (wanted === "mastr" && /[;,]/.test(text)) return text.split(/[;,]/).map(trimBlanks);
    if (field.kind !== "text" || !accepted(wanted).some(({ type }) => type === "malo" || type === "mp"))
      return [text];
    const digits = base64Number(text, this.fromConnect);
    // Nothing says what scale the column has, so zeros past the identifier's length are taken for decimals.
    const unscaled = (length: number) =>
      digits && /^0*$/.test(digits.slice(length)) ? digits.slice(0, length) : digits;
    return [unscaled(wanted === "malo" ? 11 : 13) ?? text];
  }

  private addIfFlawless(field: Field, value: string, wanted: FieldType): boolean {
    const bytes = toBytes(value);
    const type = flawlessFor(wanted)(bytes, 0, bytes.length);
    if (type) this.ids.push({ field, type, result: "valid", value, examination: undefined });
    return type !== undefined;
  }

  private link(field: Field, text: string): boolean {
    const linked = linkedId(text);
    if (linked && !this.addIfFlawless(field, linked.value, linked.type))
      this.add(field, linked.value, examine(linked.value, linked.type));
    return text.startsWith(`${LINK}//`);
  }

  private add(field: Field, value: string, examination: Examination, builtIn?: BuiltIn): void {
    const { type, problem } = examination;
    const id: FoundId = { field, type, result: "valid", value, examination };
    this.ids.push(id);
    if (!problem) return;

    // The name allows this type, and only the sibling that narrows it disagrees: either may be wrong.
    const onlyTheSibling =
      problem.code === "wrong-type" &&
      builtIn?.qualifier &&
      accepted(builtIn.type).some(({ type }) => type === problem.actual);
    this.findings.about(id, problem, onlyTheSibling ? "warning" : undefined);
  }
}

/** Valid once it is cleaned, in a form that no name or word has by chance. */
function speaksForItself({ type, problem, readable }: Examination): boolean {
  return !problem || (readable !== undefined && type !== "gas-bilanzkreis");
}

/** For a place that takes only some of a family's types, and perhaps a Netzkopplungspunkt beside them. */
function examineAmong(value: string, family: FieldType, among: readonly string[]): Examination {
  if (among.includes("gas-nkp") && /^\s*\d\dZ/i.test(value)) return examine(value, "gas-nkp");
  const examination = examine(value, family);
  if (examination.problem || among.includes(examination.type)) return examination;
  return {
    type: family,
    problem: {
      code: "wrong-type",
      actual: examination.type as IdType,
      wanted: family,
      among: among as IdType[],
    },
  };
}
