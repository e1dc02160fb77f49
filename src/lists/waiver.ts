/** One waiver, from the cells of a row or the keys of an object, as a data steward writes them. */
import { CannotRun } from "../config/cannot-run.ts";
import { isTopicName } from "../config/topic-names.ts";
import { definitionOf } from "../identifiers/catalogue.ts";
import { unformatNumber } from "../identifiers/cleaning.ts";
import { examine } from "../identifiers/examine.ts";
import { type Code, isAboutValue, SEVERITIES } from "../identifiers/problem.ts";
import { FAMILIES, FIELD_TYPES, type FieldType } from "../identifiers/types.ts";
import { nameOf } from "../identifiers/wording/catalogue.ts";
import { MESSAGES } from "../messages/messages.ts";
import { germanDay, parseInstant } from "../rules/german-time.ts";
import { codesFor, type Waiver as InForce, waiverKey } from "../rules/reference.ts";
import { keyNameIn } from "../rules/scope.ts";
import { fold } from "../rules/spelling.ts";

export interface Waiver extends InForce {
  /** Set where a spreadsheet has rounded the value, so that the waiver misses its fault. */
  readonly rounded?: { readonly place: string; readonly value: string };
  /** Its place, where the value has blanks between thousands. A record may have them too, but mostly a spreadsheet has put them in. */
  readonly spacedAt?: string;
}

export type Cells = Readonly<Record<string, unknown>>;

/** Where a row has several headers of one column, the earliest here counts. */
const HEADERS = {
  type: ["type", "Typ", "ID-Typ", "Art", "ID-Art"],
  value: ["value", "Wert", "Identifikator", "Kennung", "ID"],
  code: ["code", "Fehlercode", "Befundcode", "Fehler", "Befund"],
  reason: ["reason", "Grund", "Begründung", "Bemerkung", "Kommentar"],
  until: ["until", "Gültig bis", "Befristet bis", "Bis", "Ablaufdatum", "Ablauf", "Enddatum", "Frist"],
  topic: ["topic", "Thema"],
  key: ["key", "Schlüssel"],
};

type Column = keyof typeof HEADERS;

const spelling = (word: string) => fold(word.replace(/[:*\s]+$/, ""));

const SPELLINGS = new Map(Object.entries(HEADERS).map(([column, names]) => [column, names.map(spelling)]));

/** `check-digit` is also `Falsche Prüfziffer`, as the console and a German report have it. */
const CODES = new Map(
  (Object.keys(SEVERITIES) as Code[]).flatMap((code) =>
    [code, MESSAGES.en.terms.codes[code], MESSAGES.de.terms.codes[code]].map(
      (word) => [spelling(word), code] as const,
    ),
  ),
);

/** `malo` is also `MaLo-ID` and `Marktlokation`. A type's own name comes last, and so wins. */
const TYPES = new Map([
  ...FIELD_TYPES.flatMap((type) =>
    [nameOf(type), definitionOf(type)?.object].flatMap((word) =>
      word ? [[spelling(word), type] as const] : [],
    ),
  ),
  ...FIELD_TYPES.map((type) => [spelling(type), type] as const),
]);

export const isHeaderOf = (column: Column, name: string): boolean =>
  SPELLINGS.get(column)?.includes(spelling(name)) === true;

const IN_THOUSANDS = /^\d{1,3}(\s\d{3}){3,}$/;

/** A number cell keeps 15 digits. One that has been through a CSV as `9,90036E+12` keeps six, and zeros for the rest. */
const isRoundedNumber = (cell: unknown) =>
  typeof cell === "number" && (cell >= 1e15 || (cell >= 1e10 && cell === Number(cell.toPrecision(6))));

/** Takes a spreadsheet's marks off, unless they are the very fault that is waived. */
function valueIn(cell: unknown, type: FieldType, code: string): { value: string; isRounded: boolean } {
  const value = `${cell}`;
  const plain = unformatNumber(value.trim().toUpperCase());
  if (!plain) return { value, isRounded: isRoundedNumber(cell) };
  if (examine(value, type).problem?.code === code) return { value, isRounded: false };
  return plain.lossless ? { value: plain.value, isRounded: false } : { value, isRounded: true };
}

/** Whether any field could give this value a finding with this code. A field of a family may judge it otherwise than its type does. */
export function canMatch(value: string, type: FieldType, code: string): boolean {
  const isFoundAs = (wanted: FieldType) => {
    const { problem } = examine(value, wanted);
    if (!isAboutValue(code)) return !problem || SEVERITIES[problem.code] === "warning";
    return problem !== undefined && codesFor(problem.code, value).includes(code);
  };
  // Whether a type is the wrong one, and whether a number was rounded, depends on the field.
  return code === "wrong-type" || code === "number-format" || [type, ...FAMILIES].some(isFoundAs);
}

/** A key may be any text, so a spreadsheet's marks are never taken off. It is only told where they spoil it. */
const keyIn = (cell: unknown) => ({
  name: keyNameIn(`${cell}`.trim()),
  isRounded: isRoundedNumber(cell) || /^\d[.,]\d+E\+\d\d$/.test(`${cell}`),
});

/** An error names the place and never a value, since it may be logged. */
export function waiverOf(place: string, cells: Cells): Waiver {
  const wrong = (what: string) => new CannotRun(`${place}: ${what}.`);
  const bySpelling = Object.entries(cells).map(([name, cell]) => [spelling(name), cell] as const);
  function optionalCellOf(column: Column): NonNullable<unknown> | undefined {
    const [found] = (SPELLINGS.get(column) ?? []).flatMap((header) =>
      bySpelling.filter(([name]) => name === header),
    );
    return `${found?.[1] ?? ""}`.trim() === "" ? undefined : (found?.[1] ?? undefined);
  }
  function cellOf(column: Column): unknown {
    const found = optionalCellOf(column);
    if (found === undefined)
      throw wrong(`a waiver needs type, value, code, reason and until, and this one has no ${column}`);
    return found;
  }
  const textOf = (column: Column) => `${cellOf(column)}`.trim();

  const type = TYPES.get(spelling(textOf("type")));
  // It is not trimmed: a blank may be the very fault that is waived.
  const cell = cellOf("value");
  const code = CODES.get(spelling(textOf("code")));
  const reason = textOf("reason");
  const until = cellOf("until");
  const instant = parseInstant(until instanceof Date ? (until.toJSON() ?? "") : `${until}`);
  if (!type) throw wrong("type must be a type such as malo");
  if (!code) throw wrong("code must be a finding's code such as check-digit");
  if (instant === undefined) throw wrong("until must be a day such as 2027-03-31 or 31.03.2027");
  const topic = optionalCellOf("topic")?.toString().trim();
  if (topic !== undefined && !isTopicName(topic))
    throw wrong("topic must be the name of one input topic, or empty");
  const keyCell = optionalCellOf("key");
  if (typeof keyCell === "object") throw wrong("key must be text. Put it in quotes");
  const key = keyCell === undefined ? undefined : keyIn(keyCell);

  const { value, isRounded } = valueIn(cell, type, code);
  if (!isRounded && !canMatch(value, type, code)) {
    const found = examine(value, type).problem?.code;
    throw wrong(
      `this waiver can never match: its value ${found ? `has the finding ${found}` : "is valid"}, but its code is ${code}. Write the value exactly as the record has it, or remove the waiver`,
    );
  }
  const waiver = {
    about: waiverKey(type, value, code),
    topic,
    key: key?.name,
    reason,
    lastDay: germanDay(instant),
    ...(code !== "whitespace" && IN_THOUSANDS.test(value) && { spacedAt: place }),
  };
  const rounded = isRounded ? value : key?.isRounded ? key.name : undefined;
  return rounded === undefined ? waiver : { ...waiver, rounded: { place, value: rounded } };
}

export const inForceOn = (day: string, waivers: readonly Waiver[]): Waiver[] =>
  waivers.filter(({ lastDay }) => lastDay >= day);

/** What to tell the user where a spreadsheet seems to have changed values. A log gets it without the value. */
export function spreadsheetWarning(waivers: readonly Waiver[], reader: "person" | "log"): string | undefined {
  const place = waivers.find(({ spacedAt }) => spacedAt)?.spacedAt;
  const spacing =
    place &&
    `${place}: the value has blanks between thousands, so this waiver covers only a record that has them too. If a spreadsheet has put them in, take them out of the column.`;
  return [roundingWarning(waivers, reader), spacing].filter(Boolean).join(" ") || undefined;
}

function roundingWarning(waivers: readonly Waiver[], reader: "person" | "log"): string | undefined {
  const [first, ...others] = waivers.flatMap(({ rounded }) => rounded ?? []);
  if (!first) return undefined;
  const value = reader === "log" ? "the value" : `the value "${first.value}"`;
  const more =
    others.length > 0 ? ` The same goes for ${others.length} more, the next at ${others[0]?.place}.` : "";
  return `${first.place}: a spreadsheet seems to have rounded ${value}, so this waiver misses its identifier.${more} Format the column as text, and enter all the digits again.`;
}
