/** One spelling for a name, whatever its case, blanks, `_`, `-`, dots, brackets and way of writing umlauts. */
export function fold(name: string): string {
  return name
    .normalize("NFD")
    .toLowerCase()
    .replaceAll("ß", "ss")
    .replace(/[\p{M}\p{White_Space}\p{Cf}_.()-]/gu, "")
    .replace(/([aou])e/g, "$1");
}

const MOST_WORDS = 1000;
const words = new Map<string, string>();

/** The same for a value such as `MARKTLOKATION`, of which there are few and which every record repeats. */
export function foldWord(word: string): string {
  let folded = words.get(word);
  if (folded === undefined) {
    folded = fold(word.slice(0, 100));
    if (words.size >= MOST_WORDS) words.clear();
    if (word.length < 100) words.set(word, folded);
  }
  return folded;
}
