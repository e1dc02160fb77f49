import type { Name } from "../../formats/names.ts";
import type { Field, Meaning } from "../meaning.ts";

/** Whether the config or a schema speaks of the field just as it is written, as in `maloId.string`. Then it stays so. */
export function isSpokenFor(field: Field): boolean {
  const { meaning } = field.name;
  return meaning?.declared !== undefined || meaning?.configured.some(({ at }) => at.endsAt(field)) === true;
}

/**
 * Takes wrappers out of a record's fields. A field that is moved keeps its bytes, so a repair still finds it. It is
 * changed in place, since what lies within it points to it.
 */
export class Rearrangement {
  private readonly replacements = new Map<Field, Field | undefined>();

  move(field: Field, name: Name<Meaning>, parent: Field | undefined, index = -1): void {
    Object.assign(field, { name, parent, index, depth: parent ? parent.depth + 1 : 0 });
  }

  /** The field takes the place of the object around it. */
  hoist(field: Field, wrapper: Field): void {
    this.move(field, wrapper.name, wrapper.parent, wrapper.index);
    this.replace(wrapper, field);
  }

  /** With nothing, it is dropped. */
  replace(field: Field, replacement?: Field): void {
    this.replacements.set(field, replacement);
  }

  appliedTo(fields: readonly Field[]): readonly Field[] {
    const kept = new Set<Field>();
    for (const given of fields) {
      let field: Field | undefined = given;
      while (field && this.replacements.has(field)) field = this.replacements.get(field);
      if (!field) continue;
      if (field.index >= 0 && field.parent) this.move(field, field.parent.name, field.parent, field.index);
      kept.add(field);
    }
    return [...kept];
  }
}
