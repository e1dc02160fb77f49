/** `dlq redrive`: the open dead letters that the filters choose go through one `Redriver`. */
import type { Case } from "../../cases/case.ts";
import type { Client } from "../../cases/client.ts";
import { type Filter, matches } from "../../cases/filter.ts";
import { Focus } from "../../cases/keys/focus.ts";
import { withCases } from "../../cases/open.ts";
import { findNeighbours, type Source, sourcesWithLetters } from "../../cases/source.ts";
import type { Incident } from "../../cases/store/incidents.ts";
import { inLanguage } from "../../cases/wording.ts";
import type { RouteConfig } from "../../config/schema.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import { redrivenTopicOf } from "../../routing/plan.ts";
import { placeText } from "../fixes.ts";
import { KEY_STAYS_FAULTY, unlessForced } from "./reasons.ts";
import { Redriver, type RedriverOptions } from "./redriver.ts";
import type { Result, Step } from "./steps.ts";

export interface RedriveOptions extends RedriverOptions {
  readonly store: string | undefined;
  /** With those that `--input` has left out, since they may write to the same output. */
  readonly allRoutes: readonly RouteConfig[];
  readonly filter: Filter;
}

type Letter = Case & Step & { readonly warning: Sentence | undefined };

export interface Redriven {
  readonly counts: Partial<Record<Result, number>>;
  /** Open letters that the filters leave out. */
  readonly filtered: number;
  readonly unread: number;
  /** The places in `fixes` at which no letter is open. */
  readonly unusedFixes: ReadonlySet<string>;
  /** Each open letter with what became of it. Its findings are those that still hold it back. */
  letters(language: Language): Iterable<Letter>;
}

export async function redrive<T>(
  client: Client,
  options: RedriveOptions,
  show: (result: Redriven) => Promise<T>,
): Promise<T> {
  const { store: file, hasConfig, filter } = options;
  const sources = await sourcesWithLetters(client);
  const neighbours = await findNeighbours(client, sources, options.allRoutes);
  const redriver = await Redriver.open(client, sources, options);

  const focus = new Focus();
  const onLetter = file === undefined ? redriver.widening(focus) : undefined;
  const needed = sources.flatMap(({ dlq, output }) => [dlq, redrivenTopicOf(dlq), output]);
  return withCases(
    client,
    sources,
    { file, hasConfig, neighbours, needed, onLetter, ifTemporary: { focus } },
    async (cases) => {
      const unusedFixes = new Set(options.fixes.keys());
      let filtered = 0;
      function* chosen(source: Source): Generator<Incident> {
        for (const { found, incident, key } of cases.openLetters(source)) {
          unusedFixes.delete(placeText(incident));
          if (matches(filter, found, key)) yield incident;
          else filtered++;
        }
      }
      const steps = await redriver.run(cases, chosen);

      function* letters(language: Language): Generator<Letter> {
        for (const step of steps.all()) {
          const { found } = cases.letterOf(cases.store.incidents.byId(step.incident) as Incident, "en");
          yield {
            ...found,
            ...step,
            reason: step.reason && step.mayBeForced ? unlessForced(step.reason) : step.reason,
            warning: step.keepsFaultyKey ? KEY_STAYS_FAULTY : undefined,
            findings: (step.findings ?? []).map((finding) => inLanguage(finding, language)),
          };
        }
      }
      return show({ counts: steps.counts(), filtered, unread: cases.unread, unusedFixes, letters });
    },
  );
}
