import { avro } from "./avro/index.ts";
import type { Format } from "./format.ts";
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
