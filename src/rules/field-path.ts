/** A name or a path from the config, such as `partner.code`, and the fields that it speaks of. */
import { isGroupName } from "../formats/edifact/segment-names.ts";
import { bearerOf, type Field, isWithin, ownerOf } from "../formats/field.ts";
import { fold } from "./spelling.ts";
import { TYPE_NAME, type WrapperPart } from "./wrappers/parts.ts";

type Named = Field<{
  readonly folded: string;
  readonly isStep: boolean;
  readonly wrapper: WrapperPart | undefined;
}>;

/**
 * A name in a record may hold dots itself (`in_Domain.mRID`, `Nr. der Einheit`), so one name may stand for any
 * run of the path's steps. Arrays and wrappers are passed through, and so are EDIFACT's messages and transactions.
 */
export class FieldPath {
  /** Folded. */
  readonly steps: readonly string[];
  /** For each end of a run of steps: where the run begins, by its folded name. */
  private readonly runs: readonly ReadonlyMap<string, number>[];

  constructor(text: string) {
    const parts = text.replaceAll("[]", "").split(".");
    this.steps = parts.map(fold);
    this.runs = Array.from({ length: parts.length + 1 }, (_, end) => {
      const starts = new Map<string, number>();
      for (let start = end - 1; start >= 0; start--) {
        starts.set(fold(parts.slice(start, end).join("")), start);
        starts.set(this.steps.slice(start, end).join(""), start);
      }
      return starts;
    });
  }

  /** Every folded name that a field on this path may have. */
  get names(): string[] {
    return this.runs.flatMap((starts) => [...starts.keys()]).filter((name) => name !== "");
  }

  mayEndIn(folded: string): boolean {
    return this.runs.at(-1)?.has(folded) === true;
  }

  /** Whether the field's path ends like this one. */
  endsAt(field: Named): boolean {
    return this.first(field, this.steps.length) !== undefined;
  }

  /** A single name matches at any depth. A longer path begins at the row, `top`, or at the envelope around it. */
  leadsTo(field: Named, top: Named | undefined): boolean {
    const first = this.first(field, this.steps.length);
    return first === field || (first !== undefined && isAtTop(first, top));
  }

  /** Whether `object` is one that the path's last name should be in. `last` is a field that shows how many steps that name has. */
  leadsThrough(object: Named, top: Named | undefined, last: Named | undefined): boolean {
    const count = this.runs.at(-1)?.get(last?.name.meaning?.folded ?? "\0") ?? this.steps.length - 1;
    const first = count > 0 ? this.first(object, count) : undefined;
    return first !== undefined && isAtTop(first, top);
  }

  /** The field of the first step, where the names down to `last` are the first `count` steps. */
  private first(last: Named, count: number): Named | undefined {
    let left = count;
    for (let field: Named | undefined = last; field?.parent; field = namedOwnerOf(field)) {
      const start = this.runs[left]?.get(field.name.meaning?.folded ?? "\0");
      if (start === undefined) return undefined;
      if (start === 0) return field;
      left = start;
    }
    return undefined;
  }
}

/** An object that may be a wrapper stays in a finding's path, since it may as well be none. The config can do without it. */
function isPassedThrough({ name, parent, index }: Named): boolean {
  const { isStep, wrapper } = name.meaning ?? {};
  if (!parent || isStep) return false;
  const mayBeBranch = parent.size === 1 && index < 0 && TYPE_NAME.test(name.text);
  return mayBeBranch || wrapper === "value" || wrapper === "collection" || isGroupName(name);
}

/** The enclosing object that a path has a step for. */
export function namedOwnerOf<F extends Named>(field: F): F | undefined {
  const owner = ownerOf(field) as F | undefined;
  return owner && isPassedThrough(owner) ? namedOwnerOf(owner) : owner;
}

function isAtTop(field: Named, top: Named | undefined): boolean {
  const owner = namedOwnerOf(field);
  if (!owner || !ownerOf(owner)) return true;
  return top !== undefined && (owner === top || bearerOf(owner) === top || isWithin(top, owner));
}
