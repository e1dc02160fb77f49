/**
 * protobufjs cannot parse every value of an option: not a list of objects or an empty list, as Kafka Connect writes
 * them. Options play no part in reading, so each value in braces or brackets is cut down to its tags beforehand.
 */

const TOKEN = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|[\w.]+|\S/g;

const isText = (token: string) => token.length > 1 && /^["']/.test(token);

/** The texts in the member `tags` of `{ … }`, or those of `[ … ]`. `tokens` are what stands within it, at its own level. */
function tagsIn(opening: string, tokens: readonly string[]): string[] {
  let member = opening === "[" ? "tags" : "";
  return tokens.filter((token) => {
    if (/^\w/.test(token)) member = token;
    return member === "tags" && isText(token);
  });
}

/** A value in braces becomes `{ tags: "a" tags: "b" }`, and so does a list of texts. Lines keep their numbers. */
export function withPlainOptions(file: string): string {
  const parts: string[] = [];
  let [copied, depth, previous, opening] = [0, 0, "", ""];
  let within: string[] = [];
  let start = 0;

  for (const { 0: token, index } of file.matchAll(TOKEN)) {
    if (token.startsWith("//") || token.startsWith("/*")) continue;
    if (depth === 0) {
      // Only an option's value can follow an equals sign with a bracket.
      if (previous === "=" && (token === "{" || token === "["))
        [depth, opening, start, within] = [1, token, index, []];
      previous = token;
    } else if (token === opening || token === "{" || token === "<") {
      depth++;
    } else if (token === "}" || token === ">" || (token === "]" && opening === "[")) {
      if (--depth > 0) continue;
      const tags = tagsIn(opening, within).map((tag) => `tags: ${tag}`);
      const lineBreaks = file.slice(start, index).replace(/[^\n]+/g, "");
      parts.push(file.slice(copied, start), `{ ${tags.join(" ")} }${lineBreaks}`);
      copied = index + 1;
    } else if (depth === 1) {
      within.push(token);
    }
  }
  return parts.join("") + file.slice(copied);
}
