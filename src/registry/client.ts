/**
 * The few requests that makogate makes of a Confluent-compatible schema registry. Written by hand because
 * @kafkajs/confluent-schema-registry keeps only an answer's status and message, and drops its `error_code`. So it
 * cannot tell error 40403, an unknown schema, which dead-letters a record, from another 404, such as that of a proxy
 * or a wrong URL, which must not.
 */

import { setMaxListeners } from "node:events";
import type { ConnectionOptions } from "node:tls";
import { exchange } from "./http.ts";

export interface RegistryOptions {
  readonly url: string;
  readonly timeoutMs: number;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** These two are asked for each request, so that rotated secrets are picked up. */
  readonly authorization: () => string | undefined;
  readonly tls: (() => ConnectionOptions) | undefined;
}

/** An ID, or a GUID. */
export type SchemaId = number | string;

interface SchemaReference {
  readonly name: string;
  readonly subject: string;
  readonly version: number;
}

/** A schema as the registry takes and gives it. No `schemaType` means Avro. */
export interface Schema {
  readonly schema: string;
  readonly schemaType?: string;
  readonly references?: readonly SchemaReference[];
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
    setMaxListeners(0, stop);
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
    const { url, timeoutMs, tls } = this.options;
    const type = "application/vnd.schemaregistry.v1+json";
    const authorization = this.options.authorization();
    const { ca, cert, key, passphrase, rejectUnauthorized = true } = tls?.() ?? {};
    const headers = {
      ...this.options.headers,
      accept: `${type}, application/json`,
      ...(post && { "content-type": type }),
      ...(authorization && { authorization }),
    };
    const payload =
      post &&
      JSON.stringify({ schema: post.schema, schemaType: post.schemaType, references: post.references });

    const abort = new AbortController();
    const giveUp = () => abort.abort();
    const timer = setTimeout(giveUp, timeoutMs);
    this.stop.addEventListener("abort", giveUp);
    const options = { headers, ca, cert, key, passphrase, rejectUnauthorized, signal: abort.signal };
    const response = await exchange(url.replace(/\/+$/, "") + path, options, payload)
      .catch(({ message, code }: NodeJS.ErrnoException) => {
        throw new RegistryError(
          `the schema registry does not answer: ${abort.signal.aborted ? `nothing in ${timeoutMs} ms` : message.trim() || code}`,
        );
      })
      .finally(() => {
        clearTimeout(timer);
        this.stop.removeEventListener("abort", giveUp);
      });

    const body = parseObject(response.text);
    if (response.status === 200 && body) return body;
    const errorCode = typeof body?.error_code === "number" ? body.error_code : undefined;
    const detail = errorCode ? `error code ${errorCode}` : "and not as a registry does";
    throw new RegistryError(
      `the schema registry answered with status ${response.status}, ${detail}`,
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
