import { definitionOf } from "./catalogue.ts";
import { type Examination, examine } from "./examine.ts";
import { SEVERITIES, type Severity, type ValueProblem } from "./problem.ts";
import { type Details, FIELD_TYPES, type FieldType, isFieldType } from "./types.ts";
import { explain, type Language } from "./wording/index.ts";

export type ValueFinding = ValueProblem & { severity: Severity; message: string };

export interface Identification {
  value: string;
  /** Null where the value fits no type. A family's name where it fits none of that family's types. */
  type: FieldType | null;
  /** True also where the only finding is a warning. */
  valid: boolean;
  details: Details;
  findings: ValueFinding[];
}

export function detailsOf({ type, readable }: Examination): Details {
  return (readable !== undefined && definitionOf(type)?.details(readable)) || {};
}

/** The type as it is reported: `any` is what a field allows, not something that a value can be. */
export function reportedType(type: FieldType): FieldType | null {
  return type === "any" ? null : type;
}

export function identifyIn(language: Language, value: string, wanted: FieldType): Identification {
  if (!isFieldType(wanted))
    throw new RangeError(`Unknown type "${wanted}". Use one of: ${FIELD_TYPES.join(", ")}.`);
  const examination = examine(value, wanted);
  const type = reportedType(examination.type);
  const findings = (examination.problem ? [examination.problem] : []).map((problem): ValueFinding => {
    const { code } = problem;
    return Object.assign({ code, severity: SEVERITIES[code] }, problem, {
      message: explain(problem, type, language),
    });
  });
  const valid = findings.every(({ severity }) => severity === "warning");
  return { value, type, valid, details: detailsOf(examination), findings };
}

/** Classifies and checks one value. With `type`, the value has to be of that type or family. */
export function identify(value: string | number | bigint, type: FieldType = "any"): Identification {
  return identifyIn("en", String(value), type);
}

/** Whether `identify` finds no error. */
export function isValid(value: string | number | bigint, type?: FieldType): boolean {
  return identify(value, type).valid;
}
