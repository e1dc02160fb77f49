import { bearerOf, isWithin, ownerOf } from "../formats/field.ts";
import type { ConfiguredField, Field } from "./meaning.ts";
import { fold, foldedValue } from "./spelling.ts";

const BO_TYP = fold("boTyp");
const TYP = fold("_typ");
/** Up to here, looking through the fields is quicker than indexing them. */
const FEW_FIELDS = 40;

/** The part of a record that is judged, and the questions that rules ask about a field's place in it. */
export class Row {
  /** Undefined where the record itself is the row. */
  readonly top: Field | undefined;
  readonly fields: readonly Field[];
  readonly withEnvelope: readonly Field[];
  /** By name, and then by object. A name is indexed when it is first asked for. */
  private members: Map<string, Map<Field | undefined, Field>> | undefined;

  constructor(fields: readonly Field[], top: Field | undefined) {
    this.top = top;
    this.withEnvelope = fields;
    this.fields = top ? fields.filter((field) => isWithin(field, top)) : fields;
  }

  /** A field of `object`, by its folded name. Only names that mean something can be found. */
  member(object: Field | undefined, folded: string): Field | undefined {
    if (this.fields.length > FEW_FIELDS) return this.index(folded).get(object);
    for (let at = this.fields.length - 1; at >= 0; at--) {
      const field = this.fields[at] as Field;
      if (field.parent === object && field.name.meaning?.folded === folded && field.index < 0) return field;
    }
    return undefined;
  }

  sibling(field: Field, folded: string): Field | undefined {
    return this.member(ownerOf(field), folded);
  }

  /** Whether the field is one of the row's own, and not in an object or array within it. */
  isTopLevel(field: Field): boolean {
    return field.index < 0 && (this.top ? field.parent === this.top : field.depth === 1);
  }

  /** The folded value of a sibling that holds a word. */
  qualifier(field: Field, folded: string): string | undefined {
    const sibling = this.sibling(field, folded);
    return sibling?.kind === "text" || sibling?.kind === "number" ? foldedValue(sibling) : undefined;
  }

  /** The folded BO4E type of the object that holds `field`. */
  objectType(field: Field): string | undefined {
    return this.qualifier(field, BO_TYP) ?? this.qualifier(field, TYP);
  }

  /** The config's entry for this field, if it has one. */
  entryFor(field: Field): ConfiguredField | undefined {
    const meaning = field.name.meaning;
    if (!meaning || meaning.configured.length === 0) return undefined;
    return meaning.configured.find(
      ({ steps }) => steps.join("") === meaning.folded || this.isAt(field, steps),
    );
  }

  /** Whether the names from the row down to `field` are `steps`. Arrays are passed through. */
  isAt(field: Field, steps: readonly string[]): boolean {
    let current: Field | undefined = field;
    for (let step = steps.length - 1; step >= 0; step--) {
      if (!current || current.name.meaning?.folded !== steps[step]) return false;
      current = ownerOf(current);
    }
    return current !== undefined && (this.top ? bearerOf(current) === this.top : !ownerOf(current));
  }

  /** Whether the config or the schema ignores an object around this field. */
  isUnderIgnored(field: Field): boolean {
    for (let above = ownerOf(field); above && above !== this.top; above = ownerOf(above)) {
      if ((this.entryFor(above)?.type ?? above.name.meaning?.declared) === "ignore") return true;
    }
    return false;
  }

  private index(folded: string): Map<Field | undefined, Field> {
    this.members ??= new Map();
    let byObject = this.members.get(folded);
    if (!byObject) {
      byObject = new Map();
      for (const field of this.fields)
        if (field.index < 0 && field.name.meaning?.folded === folded) byObject.set(field.parent, field);
      this.members.set(folded, byObject);
    }
    return byObject;
  }
}
