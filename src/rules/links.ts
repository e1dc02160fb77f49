import type { IdType } from "../identifiers/types.ts";
import { looksLikeCode, UUID } from "./places/place.ts";

const TYPES = new Map<string, IdType>([
  ["marktteilnehmer", "mp"],
  ["marktlokation", "malo"],
  ["tranche", "malo"],
  ["messlokation", "melo"],
  ["netzlokation", "nelo"],
  ["steuerbareressource", "sr"],
  ["technischeressource", "tr"],
]);

/** The identifier in `bo4e://Marktteilnehmer/9900357000003`. Other objects are linked by keys of their own. */
export function linkedId(link: string): { type: IdType; value: string } | undefined {
  const [, object = "", value = ""] = /^bo4e:\/\/(\w+)\/([^/?#]+)/.exec(link) ?? [];
  const type = TYPES.get(object.toLowerCase());
  return type && looksLikeCode(value) && !UUID.test(value) ? { type, value } : undefined;
}
