/** `dlq dismiss`: a person gives open cases up. A later faulty record of the object opens its case again. */
import type { Case } from "../cases/case.ts";
import type { Client } from "../cases/client.ts";
import { type Filter, matches } from "../cases/filter.ts";
import { withCases } from "../cases/open.ts";
import { findSources } from "../cases/source.ts";
import { CannotRun } from "../config/cannot-run.ts";
import { type Decision, decide } from "../decisions/decision.ts";
import { decisionsTopicOf, recordDecisions } from "../decisions/write.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { aboutRecord } from "./about-record.ts";
import { placeText } from "./fixes.ts";

export interface DismissOptions {
  readonly store: string | undefined;
  readonly filter: Filter;
  /** As `topic:partition:offset`. With none, the filter alone chooses. */
  readonly places: readonly string[];
  readonly by: string;
  readonly reason: string;
  readonly dryRun: boolean;
  readonly language: Language;
}

export interface Dismissed {
  readonly count: number;
  /** Open cases that were not chosen. */
  readonly filtered: number;
  readonly unread: number;
}

const PER_TRANSACTION = 1000;

/** `show` gets each case once its decision is recorded. */
export async function dismiss(
  client: Client,
  options: DismissOptions,
  show: (dismissed: Case) => Promise<void>,
): Promise<Dismissed> {
  const { store: file, filter, by, reason, dryRun, language } = options;
  const { config } = client.context;
  decisionsTopicOf(config);
  return withCases(client, await findSources(client), { file, hasConfig: true }, async (cases) => {
    const places = new Set(options.places);
    const unknown = new Set(places);
    for (const { incident } of places.size > 0 ? cases.cases(["open"], language) : [])
      unknown.delete(placeText(incident));
    if (unknown.size > 0)
      throw new CannotRun(
        `no case is open at ${[...unknown].join(", ")}, so nothing was dismissed. makogate replay --status open lists them.`,
      );

    const batch: { found: Case; decision: Decision }[] = [];
    let [count, filtered] = [0, 0];
    async function record(): Promise<void> {
      if (!dryRun && batch.length > 0)
        await recordDecisions(
          client.cluster,
          config,
          batch.map(({ decision }) => decision),
        );
      for (const { found } of batch.splice(0))
        await show(dryRun ? found : { ...found, status: "dismissed", ready: undefined });
    }
    for (const { found, incident, key } of cases.cases(["open"], language)) {
      if (!matches(filter, found, key) || (places.size > 0 && !places.has(placeText(incident)))) {
        filtered++;
        continue;
      }
      batch.push({ found, decision: decide({ action: "dismiss", by, reason, ...aboutRecord(incident) }) });
      if (++count % PER_TRANSACTION === 0) await record();
    }
    await record();
    return { count, filtered, unread: cases.unread };
  });
}
