/** The path by which a config names a field, and the names on it that may be data rather than names. */
import { isGroupName } from "../../formats/edifact/segment-names.ts";
import { bearerOf, ownerOf } from "../../formats/field.ts";
import type { Field } from "../meaning.ts";
import type { Row } from "../row.ts";
import { observe } from "./evidence.ts";

const LONGEST_NAME = 100;
const MOST_STEPS = 20;

/** A long number, a UUID, a link, an e-mail address, or what no config can hold. */
const DATA = /\d{6}|[\da-f]{8}-[\da-f]{4}-|:\/\/|\S@\S|\$\{|^$|(?![\t-\r])[\p{Cc}\p{Cs}]/iu;

const isData = (name: string) =>
  name.length > LONGEST_NAME || DATA.test(name) || observe(name).type !== undefined;

/** Names match whatever their blanks and invisible characters, so a path can do without the odd ones. */
const typeable = (name: string) => name.replace(/\p{Cf}/gu, "").replace(/\p{White_Space}/gu, " ");

/** Undefined for a name that is data, as those of EDIFACT's messages are. Formats keep one object for each name that recurs. */
const steps = new WeakMap<Field["name"], string | undefined>();

function stepFor(name: Field["name"]): string | undefined {
  if (!steps.has(name))
    steps.set(name, isGroupName(name) || isData(name.text) ? undefined : typeable(name.text));
  return steps.get(name);
}

/**
 * The names from the row down to the field, through arrays. Where one above it is data, its own name alone,
 * which matches at any depth. Empty where its own name is data, so that no setting can name it.
 */
export function stepsTo(field: Field, { top }: Row): string[] {
  const path: string[] = [];
  for (let at = bearerOf(field); at !== top && at.parent; at = bearerOf(at.parent)) {
    const step = stepFor(at.name);
    if (step === undefined || path.length === MOST_STEPS) return path.slice(-1);
    path.unshift(step);
    if (at.parent === top) break;
  }
  return path;
}

/** Whether a schema says that one of the last `count` names on the way to the field is the key of a map. */
export function passesKey(field: Field, count: number): boolean {
  const owner = count > 0 ? ownerOf(field) : undefined;
  return owner !== undefined && (owner.name.isOfMap || passesKey(owner, count - 1));
}

/** Whether programmers may have chosen this name. Keys such as `K-4711` or `Erika Mustermann` are no such names. */
export function readsAsName(step: string, isTopLevel: boolean): boolean {
  const word = isTopLevel ? step.replaceAll(" ", "_") : step;
  return /^[\p{L}_$@/][\p{L}\p{M}\d_$+./()-]{0,63}$/u.test(word) && word.replace(/\D/g, "").length <= 3;
}
