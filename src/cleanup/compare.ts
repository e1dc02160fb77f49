/**
 * `replay --compare`: the objects that a change of config makes faulty or valid. The same records are folded once by
 * each config, with no regard to what a gate did with them, and only the open cases of the first fold are kept.
 */
import type { Case } from "../cases/case.ts";
import type { Cases } from "../cases/cases.ts";
import { Client } from "../cases/client.ts";
import { withCases } from "../cases/open.ts";
import { findSources } from "../cases/source.ts";
import { Database, withAdvice } from "../cases/store/database.ts";
import type { Config } from "../config/schema.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { de, en } from "../identifiers/wording/sentence.ts";
import type { Range } from "../kafka/scan.ts";
import { placeText } from "./fixes.ts";
import { type Bounds, rangesOfAll } from "./range.ts";

export interface Comparison {
  /** By the new config. */
  readonly cases: Cases;
  /** It can be walked several times. A case that the new config ends has the findings of the old one. */
  readonly changed: Iterable<Case>;
}

const PREDICTING = { file: undefined, hasConfig: true, isPartial: true, without: ["dlq", "output"] } as const;

/** The cases that were open, by their records' places. */
class OldCases {
  readonly database = new Database(undefined);

  constructor() {
    this.database.exec("CREATE TABLE old (place TEXT UNIQUE, topic TEXT, json TEXT, stays INT DEFAULT 0)");
  }

  add(place: string, found: Case): void {
    this.database.sql("INSERT INTO old VALUES (?, ?, ?, 0)").run(place, found.topic, JSON.stringify(found));
  }

  /** Whether there is such a case, which is then known to stay open. */
  keep(place: string): boolean {
    return this.database.sql("UPDATE old SET stays = 1 WHERE place = ? RETURNING 1").all(place).length > 0;
  }

  *ended(topic: string): Generator<Case> {
    const rows = this.database.sql<{ json: string }>("SELECT json FROM old WHERE topic = ? AND NOT stays");
    for (const { json } of rows.iterate(topic)) yield JSON.parse(json);
  }
}

function* changes(cases: Cases, old: OldCases, language: Language): Generator<Case> {
  for (const { found, incident } of cases.cases(["open"], language))
    if (!old.keep(placeText(incident))) yield { ...found, predicted: undefined, change: "newly-faulty" };
  for (const { name } of cases.sources)
    for (const { predicted, consequence, heldBack, ...found } of old.ended(name))
      yield { ...found, status: "closed", change: "newly-valid" };
}

function tellOfInputs(client: Client, before: readonly string[], now: readonly string[]): void {
  for (const name of before.filter((input) => !now.includes(input)))
    client.reporter.notice({
      en: en`only the old config reads "${name}", so it is not compared.`,
      de: de`Nur die alte Konfiguration liest "${name}"; es wird nicht verglichen.`,
    });
  for (const name of now.filter((input) => !before.includes(input)))
    client.reporter.notice({
      en: en`the old config does not read "${name}", so all its faulty objects are newly faulty.`,
      de: de`Die alte Konfiguration liest "${name}" nicht; alle fehlerhaften Objekte darin gelten als neu fehlerhaft.`,
    });
}

export async function compare<T>(
  client: Client,
  oldConfig: Config,
  { bounds, language }: { bounds: Bounds; language: Language },
  show: (comparison: Comparison) => Promise<T>,
): Promise<T> {
  const sources = await findSources(client);
  const ranges = await rangesOfAll(client, sources, bounds);
  const old = new OldCases();

  async function foldByOld(oldClient: Client, read: ReadonlyMap<string, Range[]>): Promise<void> {
    const all = await findSources(oldClient);
    tellOfInputs(
      client,
      all.map(({ name }) => name),
      [...read.keys()],
    );
    const shared = all.filter(({ name }) => read.has(name));
    await withCases(oldClient, shared, { ...PREDICTING, ranges: read }, async (cases) => {
      for (const { found, incident } of cases.cases(["open"], language)) old.add(placeText(incident), found);
    });
  }

  try {
    // The old file may name brokers or a login that no longer exist.
    const { kafka } = client.context.config;
    await Client.with({ ...oldConfig, kafka }, client.reporter, (oldClient) => foldByOld(oldClient, ranges));
    return await withCases(client, sources, { ...PREDICTING, ranges }, (cases) =>
      show({ cases, changed: { [Symbol.iterator]: () => changes(cases, old, language) } }),
    );
  } catch (error) {
    throw withAdvice(error, undefined);
  } finally {
    old.database.close();
  }
}
