/** What a field's name tells the rules. Worked out once for each name, and remembered by `Names`. */
import type { Field as FormatField } from "../formats/field.ts";
import { LINK, Names } from "../formats/names.ts";
import type { Tags } from "../formats/tags.ts";
import { type Flawless, flawlessFor } from "../identifiers/examine.ts";
import { type FieldType, isFieldType } from "../identifiers/types.ts";
import { PAKET_NAMES } from "./across/paket-names.ts";
import { BUILT_IN, type BuiltIn, builtIn } from "./built-in-names.ts";
import type { FieldOptions } from "./options.ts";
import { fold } from "./spelling.ts";

export type Field = FormatField<Meaning>;

export interface Meaning {
  readonly folded: string;
  /** The config's entries that end in this name, the longest path first. */
  readonly configured: readonly ConfiguredField[];
  /** What the schema's tag says. */
  readonly declared: FieldType | "ignore" | undefined;
  readonly tags: Tags | undefined;
  readonly builtIn: BuiltIn | undefined;
  /** The type that a field of this name mostly has, with its quick check. */
  readonly usual: { readonly type: FieldType; readonly flawless: Flawless } | undefined;
  /** Whether the config, a tag or the built-in names say something. */
  readonly candidate: boolean;
  readonly marker: Marker | undefined;
}

export interface ConfiguredField extends FieldOptions {
  /** As the user wrote it. */
  readonly path: string;
  /** Folded. A single one matches at any depth; several are anchored at the row. */
  readonly steps: readonly string[];
}

/** The parts of envelopes. Programs write these names, so they are matched to the letter. */
const MARKERS = [
  "schema",
  "payload",
  "op",
  "before",
  "after",
  "source",
  "objectType",
  "operation",
  "__deleted",
  "ODQ_CHANGEMODE",
  "RECORDMODE",
  "table",
  "collection",
  "ts_ms",
  "time",
  "specversion",
  "data",
  "data_base64",
  "datacontenttype",
  "iodebeziumop",
  "iodebeziumtable",
] as const;

export type Marker = (typeof MARKERS)[number];

/** Fields that hold no identifier, but say something about their siblings or the object around them. */
const CONTEXT = new Set(
  [
    ...[
      "boTyp",
      "_typ",
      "produktCode",
      "sparte",
      "rollencodetyp",
      "scale",
      "value",
      "$numberLong",
      "$numberDecimal",
    ],
    ...BUILT_IN.flatMap((entry) => entry.qualifier ?? []),
    ...Object.values(PAKET_NAMES).flat(),
  ].map(fold),
);

export const stepsOf = (path: string): string[] => path.replaceAll("[]", "").split(".").map(fold);

export function configuredFields(fields: Readonly<Record<string, FieldOptions>>): ConfiguredField[] {
  return Object.entries(fields)
    .map(([path, options]) => ({ ...options, path, steps: stepsOf(path) }))
    .sort((a, b) => b.steps.length - a.steps.length);
}

function declaredBy({ type, others = [] }: Tags): Meaning["declared"] {
  if (type === undefined) return others.map((tag) => tag.toLowerCase()).find(isFieldType);
  // A misspelt type still says that the field holds an identifier.
  return type === "ignore" || isFieldType(type) ? type : "any";
}

/** The fields that a format reports beyond those that the rules ask for: all, or those with these folded names. */
export type Extra = "all" | readonly string[];

export function namesFor(config: readonly ConfiguredField[], extra: Extra = []): Names<Meaning> {
  const every = extra === "all";
  const steps = new Set([...config.flatMap((entry) => entry.steps), ...(every ? [] : extra)]);

  return new Names<Meaning>(
    (text, tags) => {
      const folded = fold(text);
      // A flat name such as `partner.code` or `Nr. der Einheit` is the whole path at once.
      const configured = config.filter(
        (entry) => entry.steps.at(-1) === folded || entry.steps.join("") === folded,
      );
      const declared = tags && declaredBy(tags);
      const known = text === "_id" ? undefined : builtIn(folded);
      const marker = MARKERS.find((name) => name === text);
      const candidate = configured.length > 0 || declared !== undefined || known !== undefined;
      const matters =
        candidate || marker || CONTEXT.has(folded) || steps.has(folded) || text.startsWith(LINK);
      if (!matters && !every) return undefined;
      const type = configured[0]?.type ?? declared ?? known?.type;
      const usual = type && type !== "ignore" ? { type, flawless: flawlessFor(type) } : undefined;
      return { folded, configured, declared, tags, builtIn: known, usual, candidate, marker };
    },
    ({ candidate, folded }) => every || candidate || steps.has(folded),
  );
}
