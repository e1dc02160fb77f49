/** Stands for a name that is, or may be, the key of a map. */
export const MAP_KEY = "(map)";

/** A number, or a name with a blank in it. JSON cannot tell any other key of a map from a field. */
const LOOKS_LIKE_DATA = /\d{4}|\s/;
/** A row is no map, so the name of one of its columns may have blanks and a few digits. */
const COLUMN = /^(?!.*\d{6})\p{L}[\p{L}\d_ ]*$/u;

/** A path that a person has typed is taken as it is, since to mask a step would make it match other fields too. */
export const withoutIndexes = (path: string): string => path.replace(/\[\d+\]/g, "[]");

/** A finding's path as a cause has it: with no index of a list, and no step that looks like data rather than a name. */
export function generalPath(path: string): string {
  if (/^[a-z_.]*$/i.test(path)) return path;
  const steps = withoutIndexes(path).split(".");
  const isColumn = (step: string, at: number) => at === 0 && COLUMN.test(step.replaceAll("[]", ""));
  // An address has dots of its own, as `Hauptstr. 12` has, so nothing tells where such a key begins and ends.
  if (/@|\.\s/.test(path)) {
    const last = steps.at(-1) ?? "";
    return /^[a-z_]{4,}$/i.test(last) && !/@[^.]*\.[^.]*$/.test(path) ? `${MAP_KEY}.${last}` : MAP_KEY;
  }
  return steps
    .map((step, at) =>
      isColumn(step, at)
        ? step
        : step.replace(/[^[\]]+/g, (name) => (LOOKS_LIKE_DATA.test(name) ? MAP_KEY : name)),
    )
    .join(".");
}
