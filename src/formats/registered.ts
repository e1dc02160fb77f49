import { avro } from "./avro/index.ts";
import { type Format, Unreadable } from "./format.ts";
import { jsonSchema } from "./json-schema.ts";
import { protobuf } from "./protobuf/index.ts";

export interface RegisteredSchema {
  /** None means Avro, as in the registry. */
  readonly schemaType?: string;
  readonly schema: string;
  /** What it refers to, each after those that it needs. */
  readonly referenced: readonly { readonly name: string; readonly schema: string }[];
}

/** The format of the records that were written with a schema. Throws if the schema is not valid. */
export function formatFor({ schemaType = "AVRO", schema, referenced }: RegisteredSchema): Format {
  const texts = referenced.map((other) => other.schema);
  if (schemaType === "AVRO") return avro(schema, texts);
  if (schemaType === "PROTOBUF") return protobuf(schema, texts);
  if (schemaType === "JSON")
    return jsonSchema(schema, new Map(referenced.map((other) => [other.name, other.schema])));
  throw new Error(`its type is ${schemaType}`);
}

/** For an ID that may mean either of two schemas of one type: the second reads what the first cannot. */
export function either(first: Format, second: Format): Format {
  const format: Format = (names, limits) => {
    const [readFirst, readSecond] = [first(names, limits), second(names, limits)];
    return (bytes, start) => {
      try {
        return readFirst(bytes, start);
      } catch (error) {
        if (!(error instanceof Unreadable) || error.problem.code !== "undecodable") throw error;
        return readSecond(bytes, start);
      }
    };
  };
  return Object.assign(format, first);
}
