/** The way into the case model for every command: open a store, catch it up, use it, and close it. */
import { CannotRun } from "../config/cannot-run.ts";
import { de, en } from "../identifiers/wording/sentence.ts";
import { Cases } from "./cases.ts";
import { type CatchUpOptions, catchUp } from "./catch-up.ts";
import type { Client } from "./client.ts";
import { type Extent, type ExtentOptions, extentOf } from "./extent.ts";
import { CompactMemory } from "./keys/compact.ts";
import { StoredMemory } from "./keys/stored.ts";
import { stampStore, whyOutdated } from "./outdated.ts";
import { Reading, type ReadingOptions } from "./reading.ts";
import type { Source } from "./source.ts";
import { isDamage, removeDatabase, setAside, withAdvice } from "./store/database.ts";
import { Store } from "./store/store.ts";

export interface OpenOptions extends CatchUpOptions, ExtentOptions {
  /** The store's file. With none, the store is a temporary one. */
  readonly file: string | undefined;
  /** Further inputs that are followed, but whose cases are not listed. */
  readonly neighbours?: readonly Source[];
  /** What a kept store cannot do, since it has to serve every command. */
  readonly ifTemporary?: ReadingOptions;
}

async function upToDate(
  client: Client,
  sources: readonly Source[],
  extent: Extent,
  file: string | undefined,
): Promise<Store> {
  const store = new Store(file);
  if (file === undefined) return store;
  const reason = await whyOutdated(client, store, sources, extent).catch((error: unknown) => {
    store.database.close();
    throw error;
  });
  if (!reason) return store;
  client.reporter.notice({
    en: en`building the store "${file}" again: ${reason}.`,
    de: de`Der Speicher "${file}" wird neu aufgebaut: ${reason}.`,
  });
  store.database.close();
  removeDatabase(file);
  return new Store(file);
}

async function caughtUp(client: Client, sources: readonly Source[], options: OpenOptions): Promise<Cases> {
  const { file, neighbours = [] } = options;
  const followed = [...sources, ...neighbours];
  const extent = await extentOf(client, followed, options);
  const store = await upToDate(client, followed, extent, file);
  try {
    const shortCuts = file === undefined ? (options.ifTemporary ?? {}) : {};
    // With a focus, the keys are as many as the letters, and memory must not grow with those.
    const memory =
      file === undefined && !shortCuts.focus ? new CompactMemory() : new StoredMemory(store.database);
    const reading = new Reading(client, store, memory, shortCuts);
    stampStore(client, store, followed, extent);
    const gates = await catchUp(reading, followed, extent, options);
    return new Cases(reading, sources, extent, gates);
  } catch (error) {
    store.database.close();
    throw error;
  }
}

export async function withCases<T>(
  client: Client,
  sources: readonly Source[],
  options: OpenOptions,
  use: (cases: Cases) => Promise<T>,
): Promise<T> {
  const { file } = options;
  try {
    const cases = await caughtUp(client, sources, options).catch((error: unknown) => {
      if (file === undefined || !isDamage(error)) throw error;
      const kept = setAside(file);
      client.reporter.notice({
        en: en`"${file}" is damaged or is no store, so it is built again. What was there is now "${kept}".`,
        de: de`"${file}" ist beschädigt oder kein Speicher und wird neu aufgebaut. Der alte Inhalt liegt in "${kept}".`,
      });
      return caughtUp(client, sources, options);
    });
    try {
      return await use(cases);
    } finally {
      cases.store.database.close();
    }
  } catch (error) {
    if (file === undefined || !isDamage(error)) throw withAdvice(error, file);
    throw new CannotRun(
      `the store is damaged, and is now "${setAside(file)}". Run the command again to build a new one.`,
    );
  }
}
