import type { Sentence } from "../identifiers/wording/sentence.ts";
import { sentence } from "../messages/messages.ts";
import type { Reference } from "../rules/reference.ts";

/** What the gate would go by and `check` cannot: a file has no topic and no keys, and Kafka is not asked. */
export function unusedInFiles({ waivers }: Reference, decisions: string | undefined): Sentence[] {
  const scoped = [...waivers].filter(({ topic, key }) => topic !== undefined || key !== undefined).length;
  const notices: Sentence[] = [];
  if (scoped > 0) notices.push(sentence((m) => m.check.scopedWaiversUnused(scoped)));
  if (decisions !== undefined) notices.push(sentence((m) => m.check.decisionsUnused(decisions)));
  return notices;
}
