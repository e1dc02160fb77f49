import { LRUCache } from "lru-cache";
import type { RegistryClient, ResolvedSchema, SchemaId } from "./client.ts";

const MOST_SCHEMAS = 2000;
const MOST_UNKNOWN = 10_000;
/** A schema that is unknown now may be on its way from another registry. */
const UNKNOWN_MS = 30_000;

/** Schemas by ID, each turned into what the caller needs of it. Both of its caches are bounded. */
export class SchemaCache<T extends object> {
  private readonly client: RegistryClient;
  private readonly prepare: (schema: ResolvedSchema, id: SchemaId) => T;
  private readonly known = new LRUCache<SchemaId, T>({ max: MOST_SCHEMAS });
  private readonly unknownSince = new LRUCache<SchemaId, number>({ max: MOST_UNKNOWN });
  private readonly loading = new Map<SchemaId, Promise<void>>();

  constructor(client: RegistryClient, prepare: (schema: ResolvedSchema, id: SchemaId) => T) {
    this.client = client;
    this.prepare = prepare;
  }

  /** Whether `get` has an answer that is still good. */
  has(id: SchemaId): boolean {
    return (
      this.known.get(id) !== undefined ||
      performance.now() - (this.unknownSince.get(id) ?? -UNKNOWN_MS) < UNKNOWN_MS
    );
  }

  /** Never forgets by the clock, so an answer that `has` promised is still there a moment later. */
  get(id: SchemaId): T | "unknown" | undefined {
    return this.known.get(id) ?? (this.unknownSince.has(id) ? "unknown" : undefined);
  }

  /** Callers that ask for the same ID share one request. */
  async load(id: SchemaId): Promise<void> {
    if (this.has(id)) return;
    const loading = this.loading.get(id) ?? this.fetch(id).finally(() => this.loading.delete(id));
    this.loading.set(id, loading);
    return loading;
  }

  private async fetch(id: SchemaId): Promise<void> {
    const schema = await this.client.schema(id);
    if (schema) this.known.set(id, this.prepare(schema, id));
    else this.unknownSince.set(id, performance.now());
  }
}
