/** What the words of a name say: `lieferant_mp_id` is likely an MP-ID, and `malo_id_changed_at` no identifier. */
import type { Place } from "./place.ts";
import { splitName, type Word } from "./split-name.ts";

type NounWord = Word & { kind: "noun" };

const isIdWord = (word: Word | undefined) =>
  word?.kind === "id" || word?.kind === "ids" || word?.kind === "reference";
const isNeutral = ({ kind }: Word) => kind === "neutral" || kind === "old" || kind === "list";

/** In `malo_id_zaehlernummer`, the last word is an identifier of its own. */
const namesAnotherId = (word: Word | undefined) =>
  isIdWord(word) || (word?.kind === "unknown" && /(nummer|number|nr|code|id)$/.test(word.text));

/** `MaStR-Nr. der EEG-Anlage` is decided before `der`, and `ID der Marktlokation` by both sides. */
function withoutOwner(words: readonly Word[]): readonly Word[] {
  const at = words.findIndex(({ kind }) => kind === "of");
  if (at < 0) return words;
  const [thing, owner] = [words.slice(0, at), words.slice(at + 1)];
  const isBareId = thing.some(isIdWord) && thing.every((word) => isIdWord(word) || isNeutral(word));
  return isBareId && owner.some(({ kind }) => kind === "noun") ? [...owner, ...thing] : thing;
}

/** The last noun that an ID word follows, as in `malo_mp_id`; else the last one. */
function headOf(words: readonly Word[]): number {
  const withId = words.findLastIndex(({ kind }, at) => kind === "noun" && isIdWord(words[at + 1]));
  return withId >= 0 ? withId : words.findLastIndex(({ kind }) => kind === "noun");
}

/** Whether the words around the noun leave it the name of its identifier. */
function namesTheId(before: readonly Word[], after: readonly Word[]): boolean {
  const leavesIt = (word: Word) => isIdWord(word) || isNeutral(word);
  if (!isIdWord(after[0])) {
    const mayLead = (word: Word) => leavesIt(word) || word.kind === "owner" || word.kind === "noun";
    return after.every(leavesIt) && (after.some(isIdWord) || before.every(mayLead));
  }
  const other = after.findIndex((word) => !leavesIt(word));
  return other < 0 || !(after.some(({ kind }) => kind === "about") || namesAnotherId(after.at(-1)));
}

export function placeNamed(name: string): Place | undefined {
  const all = splitName(name);
  const words = withoutOwner(all);
  const head = headOf(words);
  if (head < 0) return undefined;
  const { noun, text, plural } = words[head] as NounWord;
  const [before, after] = [words.slice(0, head), words.slice(head + 1)];
  if (!namesTheId(before, after)) return undefined;

  const idWords = after.filter(isIdWord);
  const qualified = all.length > 1 + idWords.length;
  const isPlain = !qualified && idWords.length > 0 && idWords.every(({ kind }) => kind !== "reference");
  return {
    type: noun.type,
    strength: isPlain ? noun.withId : "likely",
    plural: words.some(({ kind }) => kind === "ids" || kind === "list") || (plural && idWords.length === 0),
    // IBM's replication puts `B_` before the columns of the old row.
    old: all.some(({ kind }) => kind === "old") || name.startsWith("B_"),
    olderThanMalo: noun.olderThanMalo,
    qualified,
    openEnded: after.some(({ kind }) => kind === "unknown"),
    label: all.some(({ kind }) => kind === "unknown") || /[@/:]/.test(name) ? `*${text}*` : undefined,
  };
}
