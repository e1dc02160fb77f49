/** One spelling for a name, whatever its case, blanks, `_`, `-`, dots, brackets and way of writing umlauts. */
export function fold(name: string): string {
  return name
    .normalize("NFD")
    .toLowerCase()
    .replaceAll("ß", "ss")
    .replace(/[\p{M}\p{White_Space}\p{Cf}_.()-]/gu, "")
    .replace(/([aou])e/g, "$1");
}
