import { LRUCache } from "lru-cache";
import type { RegistryClient } from "./client.ts";
import type { ResolvedSchema, SchemaId, Usage } from "./schema.ts";

const MOST_SCHEMAS = 5000;
const MOST_UNKNOWN = 10_000;
/** A schema that is unknown now may be on its way from another registry. */
const UNKNOWN_MS = 30_000;

const keyOf = (id: SchemaId, { topic, side }: Usage) => `${topic} ${side} ${id}`;

/** Schemas by ID and usage, each turned into what the caller needs of it. Both of its caches are bounded. */
export class SchemaCache<T extends object> {
  private readonly client: RegistryClient;
  private readonly prepare: (schema: ResolvedSchema, id: SchemaId) => T;
  private readonly known = new LRUCache<string, T>({ max: MOST_SCHEMAS });
  private readonly unknownSince = new LRUCache<string, number>({ max: MOST_UNKNOWN });
  private readonly loading = new Map<string, Promise<void>>();

  constructor(client: RegistryClient, prepare: (schema: ResolvedSchema, id: SchemaId) => T) {
    this.client = client;
    this.prepare = prepare;
  }

  /** Whether `get` has an answer that is still good. */
  has(id: SchemaId, usage: Usage): boolean {
    const key = keyOf(id, usage);
    return (
      this.known.get(key) !== undefined ||
      performance.now() - (this.unknownSince.get(key) ?? -UNKNOWN_MS) < UNKNOWN_MS
    );
  }

  /** Never forgets by the clock, so an answer that `has` promised is still there a moment later. */
  get(id: SchemaId, usage: Usage): T | "unknown" | undefined {
    const key = keyOf(id, usage);
    return this.known.get(key) ?? (this.unknownSince.has(key) ? "unknown" : undefined);
  }

  /** Callers that ask for the same share one request. */
  async load(id: SchemaId, usage: Usage): Promise<void> {
    if (this.has(id, usage)) return;
    const key = keyOf(id, usage);
    const loading = this.loading.get(key) ?? this.fetch(id, usage).finally(() => this.loading.delete(key));
    this.loading.set(key, loading);
    return loading;
  }

  private async fetch(id: SchemaId, usage: Usage): Promise<void> {
    const schema = await this.client.schema(id, usage);
    if (schema) this.known.set(keyOf(id, usage), this.prepare(schema, id));
    else this.unknownSince.set(keyOf(id, usage), performance.now());
  }
}
