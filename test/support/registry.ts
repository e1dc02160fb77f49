import { AVRO_SCHEMA, JSON_SCHEMA, PROTO_SCHEMA } from "./formats.ts";
import { servers, uniqueName } from "./java.ts";

/** Registers a schema, and gives its ID. */
export async function post(subject, body) {
  const headers = { "content-type": "application/vnd.schemaregistry.v1+json" };
  const response = await fetch(`${servers.registry}/subjects/${subject}/versions`, {
    method: "POST",
    headers,
    body: JSON.stringify(body),
  });
  return (await response.json()).id;
}

/** The IDs that `writers` needs. */
export const registerRowSchemas = async () => ({
  avro: await post(uniqueName(), { schema: JSON.stringify(AVRO_SCHEMA) }),
  protobuf: await post(uniqueName(), { schemaType: "PROTOBUF", schema: PROTO_SCHEMA }),
  json: await post(uniqueName(), { schemaType: "JSON", schema: JSON.stringify(JSON_SCHEMA) }),
});
