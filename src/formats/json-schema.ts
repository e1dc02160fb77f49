/** JSON with a JSON Schema. The schema is read for its tags alone: validating it is the producer's business. */
import type { Format } from "./format.ts";
import { jsonUnder, rewriteJson } from "./json.ts";
import { Name, type Names } from "./names.ts";
import { type Attributes, attributesOf, listOf, tagsOn } from "./tags.ts";

/** A schema, and the document that its `$ref`s begin in. */
type Located = readonly [schema: unknown, document: unknown];

export function jsonSchema(schema: string, references: ReadonlyMap<string, string>): Format {
  const root: unknown = JSON.parse(schema);
  const documents = new Map(
    [...references].map(([name, text]): [string, unknown] => [name, JSON.parse(text)]),
  );

  function follow(reference: string, current: unknown): Located {
    const [file = "", pointer = ""] = reference.split("#");
    const document = file === "" ? current : documents.get(file);
    const steps = pointer
      .split("/")
      .slice(1)
      .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
    return [steps.reduce((above, step) => attributesOf(above)[step], document), document];
  }

  /** Every schema that speaks of the same value, or of its items. */
  function parts(
    located: readonly Located[],
    found = new Map<Attributes, unknown>(),
  ): Map<Attributes, unknown> {
    for (const [raw, document] of located) {
      const part = attributesOf(raw);
      if (raw !== part || found.has(part)) continue;
      found.set(part, document);
      const inner = [part.allOf, part.anyOf, part.oneOf, part.prefixItems].flatMap(listOf).concat(part.items);
      parts(
        inner.map((other) => [other, document]),
        found,
      );
      if (typeof part.$ref === "string") parts([follow(part.$ref, document)], found);
    }
    return found;
  }

  function bind<M>(names: Names<M>): Name<M> {
    const bound = new Map<unknown, Name<M>>();
    function nameFor(text: string, located: readonly Located[]): Name<M> {
      const first = located[0]?.[0];
      const known = bound.get(first);
      if (known?.text === text) return known;

      const own = parts(located);
      const members = new Map<string, Name<M>>();
      const name = Object.assign(names.of(text, tagsOn([...own.keys()])), { members });
      bound.set(first, name);
      const properties = [...own].flatMap(([part, document]) =>
        Object.entries(attributesOf(part.properties)).map(([key, raw]) => ({ key, raw, document })),
      );
      for (const key of new Set(properties.map((property) => property.key))) {
        members.set(
          key,
          nameFor(
            key,
            properties.filter((property) => property.key === key).map(({ raw, document }) => [raw, document]),
          ),
        );
      }
      return name;
    }
    return Object.assign(new Name<M>(""), { members: nameFor("", [[root, root]]).members });
  }

  const format: Format = (names, limits) => jsonUnder(bind(names), names, limits);
  format.rewrite = rewriteJson;
  format.isJson = true;
  return format;
}
