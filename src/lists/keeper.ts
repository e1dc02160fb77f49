/** Keeps the lists and waivers current: it reloads a file that has changed, and drops waivers as they expire. */
import { stat } from "node:fs/promises";
import { CannotRun } from "../config/cannot-run.ts";
import type { Config } from "../config/schema.ts";
import type { IdType } from "../identifiers/types.ts";
import { germanDay } from "../rules/german-time.ts";
import type { IdSet } from "../rules/id-set.ts";
import { NO_REFERENCE, type Reference, waiverTable } from "../rules/reference.ts";
import { refuseIfShrunk } from "./list.ts";
import { loadList } from "./list-file.ts";
import type { Loaded } from "./load.ts";
import { inForceOn, spreadsheetWarning, type Waiver } from "./waiver.ts";
import { loadWaivers } from "./waiver-file.ts";

export interface Reload {
  readonly file: string;
  /** Set where the new file is refused, and the old one stays in force. */
  readonly error?: string;
}

/** Throws `CannotRun` for a file that cannot take the place of `inForce`. */
type Load<T> = (inForce: T | undefined) => Promise<Loaded<T>>;

class Watched<T> {
  loaded: Loaded<T> | undefined;
  /** The file as it is now was refused, or is missing. */
  failed = false;
  /** When the version in force was written. */
  modifiedAt = 0;
  readonly file: string;
  private readonly load: Load<T>;
  private stamp: string | undefined;
  private lastSeen: string | undefined;

  constructor(file: string, load: Load<T>) {
    this.file = file;
    this.load = load;
  }

  async refresh(): Promise<Reload[]> {
    const { file } = this;
    const { stamp, modifiedAt } = await this.look();
    // Half a list would fail good records, so a file has to stay the same from one look to the next.
    const isSettled = !this.loaded || stamp === this.lastSeen;
    this.lastSeen = stamp;
    if (stamp === this.stamp || !isSettled) return [];
    try {
      const loaded = await this.load(this.loaded?.content);
      if (this.loaded && stamp !== (await this.look()).stamp) return [];
      this.loaded = loaded;
      this.modifiedAt = modifiedAt;
      this.stamp = stamp;
      this.failed = false;
      return [{ file }];
    } catch (error) {
      if (!this.loaded) throw error;
      this.stamp = stamp;
      this.failed = true;
      // Any other error's message might quote the file.
      const unexpected = `cannot read "${file}": ${(error as Error).name}. makogate check may show why.`;
      return [{ file, error: error instanceof CannotRun ? error.message : unexpected }];
    }
  }

  private look(): Promise<{ stamp: string; modifiedAt: number }> {
    return stat(this.file).then(
      ({ ino, size, mtimeMs, ctimeMs }) => ({
        stamp: `${ino} ${size} ${mtimeMs} ${ctimeMs}`,
        modifiedAt: mtimeMs,
      }),
      () => ({ stamp: "absent", modifiedAt: 0 }),
    );
  }
}

export class ReferenceKeeper {
  current: Reference = NO_REFERENCE;
  private readonly lists: [IdType, Watched<IdSet>][];
  private readonly waivers: Watched<Waiver[]> | undefined;
  private day = "";
  private inForce: readonly Waiver[] = [];

  private constructor({ lists, waivers, limits }: Pick<Config, "lists" | "waivers" | "limits">) {
    this.lists = (Object.entries(lists) as [IdType, string][]).map(([type, file]) => [
      type,
      new Watched<IdSet>(file, async (inForce) => {
        const loaded = await loadList(file, type, limits);
        if (inForce) refuseIfShrunk(file, inForce.size, loaded.content.size, limits.listShrink);
        return loaded;
      }),
    ]);
    this.waivers =
      waivers === undefined ? undefined : new Watched(waivers, () => loadWaivers(waivers, limits));
  }

  /** Throws `CannotRun` if a file is broken, since there is no old one to keep. */
  static async load(
    config: Pick<Config, "lists" | "waivers" | "limits">,
    now = Date.now(),
  ): Promise<ReferenceKeeper> {
    const keeper = new ReferenceKeeper(config);
    await keeper.refresh(now);
    return keeper;
  }

  /** What is amiss in files that did load. */
  warning(reader: "person" | "log"): string | undefined {
    return spreadsheetWarning(this.inForce, reader);
  }

  get files(): readonly (Watched<IdSet> | Watched<Waiver[]>)[] {
    return [...this.lists.map(([, list]) => list), ...(this.waivers ? [this.waivers] : [])];
  }

  get listsInForce(): { type: IdType; entries: number; modifiedAt: number }[] {
    return this.lists.map(([type, { loaded, modifiedAt }]) => ({
      type,
      entries: loaded?.content.size ?? 0,
      modifiedAt,
    }));
  }

  async refresh(now = Date.now()): Promise<Reload[]> {
    const { files } = this;
    const reloads: Reload[] = [];
    for (const file of files) reloads.push(...(await file.refresh()));

    const day = germanDay(now);
    if (reloads.length === 0 && day === this.day) return reloads;
    this.day = day;
    this.inForce = inForceOn(day, this.waivers?.loaded?.content ?? []);
    this.current = {
      ...NO_REFERENCE,
      lists: new Map(this.lists.flatMap(([type, { loaded }]) => (loaded ? [[type, loaded.content]] : []))),
      waivers: waiverTable(this.inForce),
      listsHash: this.lists.map(([type, { loaded }]) => `${type} ${loaded?.hash}`).join(),
      hash: [...files.map(({ loaded }) => loaded?.hash), this.inForce.length].join(),
    };
    return reloads;
  }
}
