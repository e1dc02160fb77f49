import { isMemberOf } from "../../formats/field.ts";
import type { Field } from "../meaning.ts";
import { lowerCaseValue } from "../spelling.ts";

/** Alternatives, each as its steps. */
export type Path = readonly (readonly string[])[];

export const wordIn = (field: Field | undefined): string =>
  field?.kind === "text" || field?.kind === "boolean" || field?.kind === "number"
    ? lowerCaseValue(field)
    : "";

/** An object of a record, seen as a possible envelope: its members that are some envelope's markers. */
export class Event {
  readonly fields: readonly Field[];
  /** Undefined for the record itself. */
  readonly object: Field | undefined;
  readonly markers: Field[] = [];
  /** Their names, by themselves, since every tool in the table asks for some. */
  private readonly names: string[] = [];

  /** `inherited` are markers of a carrier around it. */
  constructor(fields: readonly Field[], object: Field | undefined, inherited?: readonly Field[]) {
    this.fields = fields;
    this.object = object;
    for (let at = 0; at < fields.length; at++) {
      const field = fields[at] as Field;
      if (isMemberOf(field, object)) this.addIfMarker(field);
    }
    if (inherited) for (const field of inherited) this.addIfMarker(field);
  }

  member(marker: string): Field | undefined {
    const { names } = this;
    for (let at = 0; at < names.length; at++) if (names[at] === marker) return this.markers[at];
    return undefined;
  }

  /** The first alternative that has a value; else one that is null. */
  at(path: Path | undefined): Field | undefined {
    let found: Field | undefined;
    for (let at = 0; path !== undefined && at < path.length; at++) {
      const steps = path[at] as readonly string[];
      let field = steps.length > 0 ? this.member(steps[0] as string) : undefined;
      for (let step = 1; field && step < steps.length; step++) field = this.below(field, steps[step]);
      if (field && field.kind !== "null") return field;
      found ??= field;
    }
    return found;
  }

  private addIfMarker(field: Field): void {
    const marker = field.name.meaning?.marker;
    if (marker === undefined) return;
    this.markers.push(field);
    this.names.push(marker);
  }

  private below(object: Field, marker: string | undefined): Field | undefined {
    if (object.kind !== "object") return undefined;
    // From the back, since an envelope mostly has its own parts after the rows.
    for (let at = this.fields.length - 1; at >= 0; at--) {
      const field = this.fields[at] as Field;
      if (field.parent === object && field.name.meaning?.marker === marker) return field;
    }
    return undefined;
  }
}
