/** Stands for a name that is, or may be, the key of a map. */
export const MAP_KEY = "(map)";

const LOOKS_LIKE_DATA = /\d{4}|@/;

/** A finding's path as a cause has it: with no index of a list, and no step that looks like data rather than a name. */
export function generalPath(path: string): string {
  if (/^[a-z_.]*$/i.test(path)) return path;
  return path
    .replace(/\[\d+\]/g, "[]")
    .replace(/[^.[\]]+/g, (step) => (LOOKS_LIKE_DATA.test(step) ? MAP_KEY : step));
}
