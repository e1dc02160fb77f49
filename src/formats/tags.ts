/** What a schema or a standard says of a field. Formats pass it on without knowing the types. */
export interface Tags {
  /** `makogate.type`, or what the standard puts at this place. */
  readonly type: string | undefined;
  /** `confluent:tags` */
  readonly others?: readonly string[];
  /** Where the standard allows only some of a family's types here. */
  readonly among?: readonly string[];
  /** The place is known only second hand, or may hold other things too. */
  readonly likely?: boolean;
  /** The standard puts other things here too, so even a type from the config is only likely. */
  readonly hasOtherUses?: boolean;
  /** The value is the number of segments that an EDIFACT message states, and it has fewer. */
  readonly countsSegments?: boolean;
  /** The code beside an MP-ID that names its issuer. */
  readonly agency?: string;
  /** The tag stands on a map, so the field's name is a key from the record. */
  readonly onMap?: boolean;
}

export type Attributes = Readonly<Record<string, unknown>>;

export const attributesOf = (raw: unknown): Attributes =>
  typeof raw === "object" && raw ? (raw as Attributes) : {};

export const listOf = (raw: unknown): unknown[] => (Array.isArray(raw) ? raw : []);

/** The tags on any of these parts of an Avro or JSON schema. */
export function tagsOn(parts: readonly Attributes[]): Tags | undefined {
  const type = parts.map((part) => part["makogate.type"]).find((found) => typeof found === "string");
  const others = parts
    .flatMap((part) => listOf(part["confluent:tags"]))
    .filter((tag) => typeof tag === "string");
  return type !== undefined || others.length > 0 ? { type, others } : undefined;
}
