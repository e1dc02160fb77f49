/** A route's input is a topic or a pattern, and the names of its other topics may be made from the input's. */

const INPUT = "{input}";

export const isTopicName = (name: string): boolean =>
  /^[a-zA-Z0-9._-]{1,249}$/.test(name) && !/^\.\.?$/.test(name);

export const isTemplate = (template: string): boolean => isTopicName(fillIn(template, "x"));

export const fillIn = (template: string, input: string): string => template.replaceAll(INPUT, input);

/** Whatever is no topic's name is a regular expression for the whole name. Undefined if it is not that either. */
export function inputPattern(input: string): RegExp | undefined {
  if (!/[*+?|[\]()\\^$]/.test(input)) return undefined;
  try {
    return new RegExp(`^(?:${input.replace(/^\/(.*)\/$/, "$1")})$`);
  } catch {
    return undefined;
  }
}

/** Every name that the template can give, with the input as its first group. */
export function templatePattern(template: string): RegExp {
  return new RegExp(`^${fillIn(template.replaceAll(".", "\\."), "(.+)")}$`);
}

/** Whether the template gives this name for the input, or for a topic that the input's pattern matches. */
export function canGive(template: string, input: string, name: string): boolean {
  if (isTopicName(input) || !template.includes(INPUT)) return fillIn(template, input) === name;
  const matched = templatePattern(template).exec(name)?.[1];
  return matched !== undefined && inputPattern(input)?.test(matched) === true;
}
