/** The place that a name makes with no config: by the table of known names, or else by its words. */
import { SEGMENT_NAME } from "../../formats/edifact/segment-names.ts";
import { fold } from "../spelling.ts";
import { KNOWN_NAMES, KNOWN_PATTERNS } from "./known-names.ts";
import { type Place, place } from "./place.ts";
import { placeNamed } from "./read-name.ts";
import { WORDS } from "./vocabulary.ts";

/** A place that a name makes only in some objects. The names are folded. */
export interface Conditional {
  /** Undefined: there, it is none. */
  readonly place: Place | undefined;
  readonly within: readonly string[] | undefined;
  readonly beside: readonly string[] | undefined;
  readonly holding: string | undefined;
}

export interface NamedPlaces {
  /** These come first. */
  readonly conditional: readonly Conditional[];
  readonly anywhere: Place | undefined;
  /** It is just `id` or the like, and so holds whatever its object is named for. */
  readonly isIdWord: boolean;
}

const ID_WORDS = new Set(WORDS.id.map(fold));
const CONDITIONAL = new Map<string, Conditional[]>();
const EXACT = new Map<string, Place>();
for (const { type, strength, names, qualifier, within, beside, holding } of KNOWN_NAMES) {
  for (const name of names) {
    const { plural, olderThanMalo } = placeNamed(name) ?? {};
    const made =
      type === "ignore"
        ? undefined
        : place({ type, strength, qualifier: qualifier && fold(qualifier), plural, olderThanMalo });
    const folded = fold(name);
    if (within || beside) {
      const conditional = { place: made, within: within?.map(fold), beside: beside?.map(fold), holding };
      CONDITIONAL.set(folded, [...(CONDITIONAL.get(folded) ?? []), conditional]);
    } else if (made) EXACT.set(folded, made);
  }
}

const PATTERNS = KNOWN_PATTERNS.map(({ type, pattern }) => {
  const part = fold(pattern.replace("*", ""));
  const matches = (folded: string) =>
    pattern.startsWith("*") ? folded.endsWith(part) : folded.startsWith(part);
  return { type, pattern, part, matches };
});

function byWords(text: string, folded: string): Place | undefined {
  const read = placeNamed(text);
  if (!read) return undefined;
  const family = read.old
    ? undefined
    : PATTERNS.find(({ type, matches }) => type === read.type && matches(folded));
  if (!family) return place(read);
  const label = folded === family.part ? undefined : family.pattern;
  return place({ ...read, strength: read.openEnded ? "short" : "known", label });
}

/** Undefined where the name makes none. MongoDB's `_id` and EDIFACT's qualifiers are no words. */
export function placesByName(text: string, folded: string): NamedPlaces | undefined {
  if (text === "_id" || SEGMENT_NAME.test(text)) return undefined;
  const conditional = CONDITIONAL.get(folded) ?? [];
  const anywhere = EXACT.get(folded) ?? byWords(text, folded);
  const isIdWord = ID_WORDS.has(folded);
  return anywhere || isIdWord || conditional.length > 0 ? { conditional, anywhere, isIdWord } : undefined;
}
