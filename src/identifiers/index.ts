/** `makogate/identifiers`: pure functions that need no Node API. Whatever is exported here is frozen. */
export { type Identification, identify, isValid, type ValueFinding } from "./identify.ts";
export { type FieldType, ID_TYPES, type IdType } from "./types.ts";
