/** What people read outside findings: one catalogue for each language, by area. The English one gives the type of the other. */
import type { Language } from "../identifiers/wording/index.ts";
import type { Sentence } from "../identifiers/wording/sentence.ts";
import * as de from "./de/index.ts";
import * as en from "./en/index.ts";

export type Messages = typeof en;

export const MESSAGES: Readonly<Record<Language, Messages>> = { en, de };

/** Picks an entry, and fills it in. */
export type Message = (messages: Messages, language: Language) => string;

/** A message in every language, for code that does not know its reader: `sentence((m) => m.sending.idIsTaken(id))`. */
export const sentence = (pick: Message): Sentence => ({ en: pick(en, "en"), de: pick(de, "de") });
