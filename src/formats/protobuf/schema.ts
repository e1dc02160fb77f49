/** A .proto file, parsed by protobufjs, and the tags on its fields. */
import protobufjs from "protobufjs";
import { attributesOf, type Tags } from "../tags.ts";
import { withPlainOptions } from "./options.ts";

export type Message = protobufjs.Type;
export type MessageField = protobufjs.Field;

/** Registries do not list these among a schema's references. */
const WELL_KNOWN = `syntax = "proto3"; package google.protobuf;
message StringValue { string value = 1; } message BytesValue { bytes value = 1; } message BoolValue { bool value = 1; }
message Int32Value { int32 value = 1; } message Int64Value { int64 value = 1; } message DoubleValue { double value = 1; }
message UInt32Value { uint32 value = 1; } message UInt64Value { uint64 value = 1; } message FloatValue { float value = 1; }
message Timestamp { int64 seconds = 1; }`;
const DECIMAL =
  'syntax = "proto3"; package confluent.type; message Decimal { bytes value = 1; int32 scale = 3; }';

export const isMessage = (type: unknown): type is Message => type instanceof protobufjs.Type;

export const messagesIn = (scope: protobufjs.NamespaceBase): Message[] => scope.nestedArray.filter(isMessage);

/** The file's top-level messages, in the order that message indexes count them in. */
export function parseMessages(schema: string, references: readonly string[]): Message[] {
  const options = { keepCase: true };
  const alone = protobufjs.parse(withPlainOptions(schema), options);
  const scope = (root: protobufjs.Root) => (alone.package ? root.define(alone.package) : root);

  const root = new protobufjs.Root();
  const others = references.filter(
    (text) => !/^\s*package\s+(google\.protobuf|confluent(\.type)?)\s*;/m.test(text),
  );
  // One file may be referred to under two names.
  for (const text of new Set([WELL_KNOWN, DECIMAL, ...others, schema]))
    protobufjs.parse(withPlainOptions(text), root, options);
  return messagesIn(scope(alone.root)).map(({ name }) => scope(root).get(name) as Message);
}

/** A message, an enum's names, or for a scalar and for a type that no file defines, undefined. */
export function typeOf(field: MessageField): Message | Readonly<Record<number, string>> | undefined {
  const found = field.parent?.lookup(field.type, [protobufjs.Type, protobufjs.Enum]);
  return found instanceof protobufjs.Enum ? found.valuesById : isMessage(found) ? found : undefined;
}

export const isMap = (field: MessageField): boolean => field instanceof protobufjs.MapField;

export const hasStringKeys = (field: MessageField): boolean =>
  field instanceof protobufjs.MapField && field.keyType === "string";

/** `[(confluent.field_meta).tags = "malo"]`, or the same with a list. */
export function tagsOf(field: MessageField): Tags | undefined {
  const metas = Object.values(field.parsedOptions ?? {}).map((option) =>
    attributesOf(attributesOf(option)["(confluent.field_meta)"]),
  );
  const others = metas
    .flatMap(({ tags }) => attributesOf(tags).tags ?? tags)
    .filter((tag) => typeof tag === "string");
  return others.length > 0 ? { type: undefined, others } : undefined;
}
