/** Labels whose values come from records. They are kept short, few and free of identifiers. */
import { pathOf } from "../formats/field.ts";
import { passesKey, readsAsName } from "../rules/coverage/paths.ts";
import { MAP_KEY } from "../rules/general-path.ts";
import { KEY_PATH } from "../rules/key.ts";
import type { Field } from "../rules/meaning.ts";
import { KNOWN_PATTERNS } from "../rules/places/known-names.ts";
import type { Finding, Verdict } from "../rules/verdict.ts";

const NONE = "none";
const OTHER = "other";
const LONGEST = 64;

function tidy(text: string): string {
  const trimmed = text.slice(0, 2 * LONGEST).trim();
  const short = trimmed.length <= LONGEST ? trimmed : Array.from(trimmed).slice(0, LONGEST).join("");
  return short.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, "\ufffd");
}

export const sourceLabel = (sender: string): string => tidy(sender) || NONE;

/**
 * For a name that makogate knows only in part, as `pattern`. JSON cannot tell a map from an object, so below the row it
 * counts as a field's only in the families of the public registers.
 */
function isFieldName(field: Field, pattern: string, { row }: Verdict): boolean {
  const { text } = field.name;
  if (!readsAsName(text, false) || passesKey(field, 1)) return false;
  const isColumn = pathOf(field, row?.top).replace(/\[\d+\]/g, "") === text;
  return isColumn || KNOWN_PATTERNS.some((known) => known.pattern === pattern);
}

/** The name of the field at fault, unless that may be data. */
export function fieldLabel({ field, id, absent }: Finding, verdict: Verdict): string {
  if (absent) return tidy(absent.path.slice(absent.path.lastIndexOf(".") + 1));
  const atFault = field ?? id?.field;
  if (!atFault?.name) return NONE;
  const { text, meaning } = atFault.name;
  if (field || text === KEY_PATH || meaning?.configured.length) return tidy(text);
  if (meaning?.declared) return meaning.tags?.onMap ? MAP_KEY : tidy(text);
  if (!meaning?.named || meaning.isLink) return "(link)";
  const pattern = (meaning.named.anywhere ?? meaning.named.possible)?.label;
  return pattern === undefined || isFieldName(atFault, pattern, verdict) ? tidy(text) : pattern;
}

export type Cap = (topic: string, value: string, kind?: string) => string;

/** Lets the first `most` values of each kind through, for each topic. One that is through stays so, as any kind. */
export function capped(most: number): Cap {
  const known = new Set<string>();
  const counts = new Map<string, number>();
  return (topic, value, kind = "") => {
    if (value === NONE || value === OTHER || known.has(`${topic} ${value}`)) return value;
    const count = counts.get(`${topic} ${kind}`) ?? 0;
    if (count >= most) return OTHER;
    counts.set(`${topic} ${kind}`, count + 1);
    known.add(`${topic} ${value}`);
    return value;
  };
}
