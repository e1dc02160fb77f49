/**
 * The few requests that makogate makes of a Confluent-compatible schema registry. Written by hand because
 * @kafkajs/confluent-schema-registry sets no timeout, reports a reset connection as status 400 and discards
 * `error_code`: it cannot tell an unknown schema, which dead-letters a record, from an outage, which must not.
 */

export interface RegistryOptions {
  readonly url: string;
  readonly timeoutMs: number;
}

/** An ID, or a GUID. */
export type SchemaId = number | string;

interface Reference {
  readonly name: string;
  readonly subject: string;
  readonly version: number;
}

/** A schema as the registry takes and gives it. No `schemaType` means Avro. */
export interface Schema {
  readonly schema: string;
  readonly schemaType?: string;
  readonly references?: readonly Reference[];
}

export interface ResolvedSchema extends Schema {
  /** All that it refers to, directly or not, each after those that it needs. */
  readonly referenced: readonly (Schema & { name: string })[];
}

/** The registry gave no usable answer. That is never a record's fault. */
export class RegistryError extends Error {
  readonly errorCode: number | undefined;

  constructor(message: string, errorCode?: number) {
    super(message);
    this.errorCode = errorCode;
  }
}

const SUBJECT_NOT_FOUND = 40401;
const SCHEMA_NOT_FOUND = 40403;

const hasErrorCode = (error: unknown, ...codes: number[]) =>
  error instanceof RegistryError && codes.includes(error.errorCode ?? 0);
const subjectPath = (subject: string) => `/subjects/${encodeURIComponent(subject)}`;

export class RegistryClient {
  private readonly options: RegistryOptions;
  private readonly stop: AbortSignal;

  constructor(options: RegistryOptions, stop: AbortSignal) {
    this.options = options;
    this.stop = stop;
  }

  /** Undefined only where the registry itself says that it has no such schema. */
  async schema(id: SchemaId): Promise<ResolvedSchema | undefined> {
    const found = await this.getSchema(`/schemas/${typeof id === "number" ? "ids" : "guids"}/${id}`).catch(
      (error: unknown) => {
        if (!hasErrorCode(error, SCHEMA_NOT_FOUND)) throw error;
      },
    );
    if (!found) return undefined;

    const referenced: (Schema & { name: string })[] = [];
    const seen = new Set<string>();
    const follow = async ({ references }: Schema): Promise<void> => {
      for (const { name, subject, version } of references ?? []) {
        if (seen.has(name)) continue;
        seen.add(name);
        const other = await this.getSchema(`${subjectPath(subject)}/versions/${version}`);
        await follow(other);
        referenced.push({ ...other, name });
      }
    };
    await follow(found);
    return { ...found, referenced };
  }

  /** Returns the schema's ID. Registering it again changes nothing. */
  async register(subject: string, schema: Schema): Promise<number> {
    const { id } = await this.request(`${subjectPath(subject)}/versions`, schema);
    if (typeof id !== "number") throw new RegistryError("the schema registry answered without a schema ID");
    return id;
  }

  async isRegistered(subject: string, schema: Schema): Promise<boolean> {
    try {
      await this.request(subjectPath(subject), schema);
      return true;
    } catch (error) {
      if (hasErrorCode(error, SUBJECT_NOT_FOUND, SCHEMA_NOT_FOUND)) return false;
      throw error;
    }
  }

  private async getSchema(path: string): Promise<Schema> {
    const { schema, schemaType, references } = (await this.request(path)) as Partial<Schema>;
    if (typeof schema !== "string") throw new RegistryError("the schema registry answered without a schema");
    return { schema, ...(schemaType && { schemaType }), ...(references?.length && { references }) };
  }

  private async request(path: string, post?: Schema): Promise<Record<string, unknown>> {
    const { url, timeoutMs } = this.options;
    const type = "application/vnd.schemaregistry.v1+json";
    let response: Response;
    let text: string;
    try {
      response = await fetch(url.replace(/\/+$/, "") + path, {
        headers: { accept: `${type}, application/json`, ...(post && { "content-type": type }) },
        signal: AbortSignal.any([this.stop, AbortSignal.timeout(timeoutMs)]),
        ...(post && {
          method: "POST",
          body: JSON.stringify({
            schema: post.schema,
            schemaType: post.schemaType,
            references: post.references,
          }),
        }),
      });
      text = await response.text();
    } catch (error) {
      const { cause, message } = error as Error & { cause?: Error };
      throw new RegistryError(`the schema registry does not answer: ${cause?.message || message}`);
    }

    const body = parseObject(text);
    if (response.ok && body) return body;
    const errorCode = typeof body?.error_code === "number" ? body.error_code : undefined;
    const detail = errorCode ? `error code ${errorCode}` : "and not as a registry does";
    throw new RegistryError(
      `the schema registry answered ${path} with status ${response.status}, ${detail}`,
      errorCode,
    );
  }
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const body = JSON.parse(text);
    return typeof body === "object" && body !== null ? body : undefined;
  } catch {
    return undefined;
  }
}
