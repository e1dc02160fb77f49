/** A 4-byte ID; a GUID; or Apicurio's `globalId 7`, `contentId 7` and, where the record does not say which, `ID 7`. */
export type SchemaId = number | string;

/** Where an ID was met. The same ID may mean another schema elsewhere. */
export interface Usage {
  readonly topic: string;
  readonly side: "key" | "value";
}

/** The subject under which a serializer registers by default. */
export const subjectOf = ({ topic, side }: Usage): string => `${topic}-${side}`;

export interface Reference {
  readonly name: string;
}

/** A schema as the registry takes and gives it. No `schemaType` means Avro. */
export interface Schema<R extends Reference = Reference> {
  readonly schema: string;
  readonly schemaType?: string;
  readonly references?: readonly R[];
  /** The prefix of its subject, such as `:.staging:`, where it is not in the default context. */
  readonly context?: string;
  /** It came from Apicurio's own API, and has references in that API's form. */
  readonly isApicurios?: boolean;
}

export interface ResolvedSchema extends Schema {
  /** All that it refers to, directly or not, each after those that it needs. */
  readonly referenced: readonly (Schema & Reference)[];
  /** Another version of the topic's schema, which the ID may mean too. */
  readonly alternative?: ResolvedSchema;
}

/** The registry gave no usable answer. That is never a record's fault. */
export class RegistryError extends Error {
  /** Undefined where there was no answer. */
  readonly status: number | undefined;
  /** Confluent's `error_code`, or the name of Apicurio's exception. */
  readonly code: number | string | undefined;

  constructor(message: string, status?: number, code?: number | string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

/** The code of an error where the registry has a schema, but does not give one that it refers to. */
export const UNRESOLVED = "unresolved";

/** For `catch`: undefined in place of these errors. */
export const unless =
  (...codes: (number | string)[]) =>
  (error: unknown): undefined => {
    if (!(error instanceof RegistryError && codes.includes(error.code ?? 0))) throw error;
  };

/** For `catch`: undefined where the registry will not answer this request, however long one waits. */
export function unlessRefused(error: unknown): undefined {
  if (!(error instanceof RegistryError && [400, 403, 404, 405, 422].includes(error.status ?? 0))) throw error;
}

/** Follows the references of a schema, each name once. */
export async function resolve<R extends Reference>(
  schema: Schema<R>,
  fetch: (reference: R, from: Schema<R>) => Promise<Schema<R>>,
): Promise<ResolvedSchema> {
  const referenced: (Schema & Reference)[] = [];
  const seen = new Set<string>();
  async function follow(from: Schema<R>): Promise<void> {
    for (const reference of from.references ?? []) {
      const { name } = reference;
      if (seen.has(name)) continue;
      seen.add(name);
      const other = await fetch(reference, from).catch((error: unknown) => {
        if (!(error instanceof RegistryError)) throw error;
        const message = `${error.message}, when asked for the reference ${JSON.stringify(name)}`;
        // It must not pass for an answer about the schema itself, which is known.
        throw new RegistryError(
          message,
          undefined,
          [400, 404].includes(error.status ?? 0) ? UNRESOLVED : undefined,
        );
      });
      await follow(other);
      referenced.push({ ...other, name });
    }
  }
  await follow(schema);
  return { ...schema, referenced };
}
