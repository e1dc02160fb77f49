import { de, en, plural, type Sentence } from "../identifiers/wording/sentence.ts";
import type { Reference } from "../rules/reference.ts";

/** What the gate would go by and `check` cannot: a file has no topic and no keys, and Kafka is not asked. */
export function unusedInFiles({ waivers }: Reference, decisions: string | undefined): Sentence[] {
  const scoped = [...waivers].filter(({ topic, key }) => topic !== undefined || key !== undefined).length;
  const notices: Sentence[] = [];
  if (scoped > 0)
    notices.push({
      en: en`${scoped} waiver(s) name a topic or a key, and so do not apply to files`,
      de: de`${plural(scoped, "Duldung gilt", "Duldungen gelten")} nur für ein Topic oder einen Schlüssel, also nicht für Dateien`,
    });
  if (decisions !== undefined)
    notices.push({
      en: `the waivers and corrections in the topic "${decisions}" do not apply to files`,
      de: `die Duldungen und Korrekturen im Topic "${decisions}" gelten nicht für Dateien`,
    });
  return notices;
}
