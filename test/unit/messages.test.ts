import { expect, test } from "vitest";
import { MESSAGES } from "../../src/messages/messages.ts";

/** Each entry by its path. A function is given `<0>`, `<1>` and so on, as many as it names. */
function textsOf(area: object, prefix = ""): [path: string, text: string][] {
  return Object.entries(area).flatMap(([name, entry]) => {
    if (typeof entry === "object") return textsOf(entry, `${prefix}${name}.`);
    const values = Array.from({ length: entry.length }, (_, at) => `<${at}>`);
    return [[prefix + name, typeof entry === "string" ? entry : entry(...values)]];
  });
}

const english = new Map(textsOf(MESSAGES.en));
const german = textsOf(MESSAGES.de);

test("no German entry is empty or left in English", () => {
  expect(german.filter(([path, text]) => text.trim() === "" || text === english.get(path))).toEqual([]);
});

test("a German entry fills in the same values as the English one", () => {
  const slotsIn = (text = "") => new Set(text.match(/<\d+>|\{\w+\}/g));
  for (const [path, text] of german) expect(slotsIn(text), path).toEqual(slotsIn(english.get(path)));
});

test("the columns of a sheet come in the same order in both languages", () => {
  for (const area of ["report", "log"] as const)
    expect(Object.keys(MESSAGES.de[area].columns)).toEqual(Object.keys(MESSAGES.en[area].columns));
});
