/** A sentence in every language, for code that does not know which one its reader wants. */
import type { Language } from "./index.ts";

export type Sentence = Readonly<Record<Language, string>>;

const inLanguage =
  (language: Language) =>
  (texts: TemplateStringsArray, ...values: readonly (string | number | Sentence)[]): string =>
    String.raw(
      { raw: texts },
      ...values.map((value) =>
        typeof value === "object" ? value[language] : value.toLocaleString(language),
      ),
    );

/**
 * Tags for templates. A number gets the language's separators, so give an offset as text. A `Sentence` is put in
 * in that language.
 */
export const en = inLanguage("en");
export const de = inLanguage("de");

/** `1 Fall`, `1.200 Fälle` */
export const plural = (count: number, one: string, many: string): Sentence => {
  const noun = count === 1 ? one : many;
  return { en: en`${count} ${noun}`, de: de`${count} ${noun}` };
};
