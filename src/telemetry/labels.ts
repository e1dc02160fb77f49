/** Labels whose values come from records. They are kept short, few and free of identifiers. */
import { MAP_KEY } from "../rules/general-path.ts";
import { KEY_PATH } from "../rules/key.ts";
import type { Finding } from "../rules/verdict.ts";

const NONE = "none";
const OTHER = "other";
const LONGEST = 64;

function tidy(text: string): string {
  if (text.length <= LONGEST && /^[!-~]*$/.test(text)) return text;
  const characters = Array.from(text.slice(0, 2 * LONGEST).trim()).slice(0, LONGEST);
  return characters.join("").replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, "\ufffd");
}

export const sourceLabel = (sender: string): string => tidy(sender) || NONE;

/** The name of the field at fault, where the config, a schema or makogate itself gave it. Other names may be data. */
export function fieldLabel({ field, id, absent }: Finding): string {
  if (absent) return tidy(absent.path.slice(absent.path.lastIndexOf(".") + 1));
  const name = (field ?? id?.field)?.name;
  if (!name) return NONE;
  const { text, meaning } = name;
  if (field || text === KEY_PATH || meaning?.configured.length) return tidy(text);
  if (meaning?.declared) return meaning.tags?.onMap ? MAP_KEY : tidy(text);
  return meaning?.named && !meaning.isLink
    ? ((meaning.named.anywhere ?? meaning.named.possible)?.label ?? tidy(text))
    : "(link)";
}

export type Cap = (topic: string, value: string) => string;

/** Lets the first `most` values through, for each topic. */
export function capped(most: number): Cap {
  const known = new Map<string, Set<string>>();
  return (topic, value) => {
    if (value === NONE || value === OTHER) return value;
    const values = known.get(topic) ?? new Set();
    known.set(topic, values);
    if (values.size < most) values.add(value);
    return values.has(value) ? value : OTHER;
  };
}
