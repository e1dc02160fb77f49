/** The topics of the demo's history, and what a gate or a console needs in its config for them. */
import type { ConfigInput } from "../../config/schema.ts";
import { SENDER_HEADER } from "../producing.ts";

export const MARKTLOKATIONEN = "makogate-demo.marktlokationen";
export const MESSLOKATIONEN = "makogate-demo.messlokationen";
export const VERTRAEGE = "makogate-demo.vertraege";
export const INPUTS = [MARKTLOKATIONEN, MESSLOKATIONEN, VERTRAEGE] as const;

export type Input = (typeof INPUTS)[number];

export const HISTORY_SETTINGS = {
  decisions: "makogate-demo.decisions",
  references: { malo: MARKTLOKATIONEN },
  routes: INPUTS.map((input) => ({
    input,
    source: { header: SENDER_HEADER },
    context: ["strasse", "postleitzahl", "ort"],
  })),
} satisfies Partial<ConfigInput>;

export const outputOf = (input: Input): string => `${input}.valid`;
export const dlqOf = (input: Input): string => `${input}.dlq`;
