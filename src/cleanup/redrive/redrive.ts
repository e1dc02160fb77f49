/**
 * Sends dead letters that now pass to the output, while the gate runs.
 *
 * Once only: a letter is noted in `<dlq>.redriven` in the transaction that sends it, and that topic is read only after
 * this run has taken the one transactional ID, which fences any other. `send.ts` says why nothing lands after newer data.
 */
import type { Case } from "../../cases/case.ts";
import type { Cases } from "../../cases/cases.ts";
import type { Client } from "../../cases/client.ts";
import { originalIn } from "../../cases/dead-letter.ts";
import type { LetterListener } from "../../cases/evidence.ts";
import { offsetsOf } from "../../cases/extent.ts";
import { type Filter, matches } from "../../cases/filter.ts";
import { ownIdNames, ownIdsIn } from "../../cases/judged.ts";
import { Focus } from "../../cases/keys/focus.ts";
import { withCases } from "../../cases/open.ts";
import { findNeighbours, type Source, sourcesWithLetters } from "../../cases/source.ts";
import type { Incident } from "../../cases/store/incidents.ts";
import { inLanguage } from "../../cases/wording.ts";
import { CannotRun } from "../../config/cannot-run.ts";
import type { RouteConfig } from "../../config/schema.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { CODE, KafkaError } from "../../kafka/errors.ts";
import type { Range } from "../../kafka/scan.ts";
import { Writer } from "../../kafka/writer.ts";
import { redrivenTopicOf } from "../../routing/plan.ts";
import type { RepairOptions } from "../../rules/repair.ts";
import { type Fixes, placeText } from "../fixes.ts";
import { Planner } from "./plan.ts";
import { Refusals } from "./refusals.ts";
import { Repairer } from "./repairer.ts";
import { type Author, send, type Targets } from "./send.ts";
import { type Result, type Step, Steps } from "./steps.ts";

export interface RedriveOptions {
  readonly store: string | undefined;
  readonly hasConfig: boolean;
  /** With those that `--input` has left out, since they may write to the same output. */
  readonly allRoutes: readonly RouteConfig[];
  readonly filter: Filter;
  readonly repairs: RepairOptions;
  readonly fixes: Fixes;
  /** Send also where it cannot be known whether something newer exists. */
  readonly force: boolean;
  /** It writes nothing, and leaves the letters that would be sent `ready`. */
  readonly dryRun: boolean;
  readonly author: Author;
}

export interface Redriven {
  readonly counts: Partial<Record<Result, number>>;
  /** Open letters that the filters leave out. */
  readonly filtered: number;
  readonly unread: number;
  /** The places in `fixes` at which no letter is open. */
  readonly unusedFixes: ReadonlySet<string>;
  /** Each open letter with what became of it. Its findings are those that still hold it back. */
  letters(language: Language): Iterable<Case & Step>;
}

interface Job extends Targets {
  readonly source: Source;
  readonly repairer: Repairer;
}

/** The plan will ask about the key and the own IDs that a letter has after its repair. */
function widening(focus: Focus, jobs: readonly Job[]): LetterListener {
  return (source, letter, { original, omitted }) => {
    const job = jobs.find((one) => one.source === source);
    if (!job) return;
    if (omitted !== undefined) return focus.addAll();
    const { record, verdict } = job.repairer.repair(original, originalIn(letter, original));
    if (!verdict.valid || !record.key) return;
    focus.addKey(record.key);
    for (const id of ownIdNames(ownIdsIn(verdict))) focus.addId(id);
  };
}

/** Adds a pending step for each open letter that is asked for. Returns where in the dead-letter topic they lie. */
function choose(
  cases: Cases,
  { source }: Job,
  steps: Steps,
  filter: Filter,
  onOpen: (place: string, isChosen: boolean) => void,
): Range[] {
  const spans = new Map<number | null, { offset: number; end: number }>();
  for (const { found, incident, key } of cases.openLetters(source)) {
    const isChosen = matches(filter, found, key);
    onOpen(placeText(incident), isChosen);
    if (!isChosen) continue;
    steps.add(incident.id, source.name, placeText(incident), incident.timestamp);
    const at = incident.letterOffset ?? 0;
    const { offset = at, end = 0 } = spans.get(incident.letterPartition) ?? {};
    spans.set(incident.letterPartition, { offset: Math.min(offset, at), end: Math.max(end, at + 1) });
  }
  const whole =
    cases.extent.topics.find(({ role, name }) => role === "dlq" && name === source.dlq)?.ranges ?? [];
  return whole.map((range) => {
    const { offset = 0, end = 0 } = spans.get(range.partition) ?? {};
    return { ...range, offset: Math.max(offset, range.offset), end };
  });
}

function stopped(error: unknown, writer: Writer, steps: Steps, client: Client): unknown {
  if (!(error instanceof KafkaError)) return error;
  const { transaction } = client.cluster.options.timeouts;
  const whyFenced =
    writer.ageMs > transaction
      ? `a transaction took longer than kafka.timeouts.transaction (${transaction} ms); raise that`
      : "another redrive has taken over";
  const cause = error.code === CODE.INVALID_PRODUCER_EPOCH ? whyFenced : error.message;
  return new CannotRun(
    `stopped after ${steps.counts().sent ?? 0} letter(s): ${cause}. Running it again sends none twice.`,
  );
}

async function jobsOf(client: Client, { repairs, fixes }: RedriveOptions): Promise<Job[]> {
  const jobs: Job[] = [];
  for (const source of await sourcesWithLetters(client)) {
    if (source.output === source.name)
      throw new CannotRun("a redrive never writes to the input. Name another --output.");
    const [output, dlq] = [
      await client.topic("output", source.output),
      await client.topic("dlq", source.dlq),
    ];
    jobs.push({ source, output, dlq, repairer: new Repairer(client, source, output, repairs, fixes) });
  }
  return jobs;
}

export async function redrive<T>(
  client: Client,
  options: RedriveOptions,
  show: (result: Redriven) => Promise<T>,
): Promise<T> {
  const { store: file, hasConfig, filter, force, author } = options;
  const jobs = await jobsOf(client, options);
  const sources = jobs.map(({ source }) => source);
  const neighbours = await findNeighbours(client, sources, options.allRoutes);
  const writers = new Map<string, Writer>();
  // Not named after the group: two runs have to fence each other whatever their flags.
  for (const dlq of new Set(options.dryRun ? [] : sources.map((source) => source.dlq)))
    writers.set(dlq, await Writer.open(client.cluster, `makogate.redrive.${dlq}`));

  const focus = new Focus();
  const onLetter = file === undefined ? widening(focus, jobs) : undefined;
  const needed = sources.flatMap(({ dlq, output }) => [dlq, redrivenTopicOf(dlq), output]);
  return withCases(
    client,
    sources,
    { file, hasConfig, neighbours, needed, onLetter, ifTemporary: { focus } },
    async (cases) => {
      const steps = new Steps(cases.store.database);
      const unusedFixes = new Set(options.fixes.keys());
      let filtered = 0;
      refuseIfBlind(cases);
      for (const job of jobs) {
        const { source, repairer, output, dlq } = job;
        const letters = choose(cases, job, steps, filter, (place, isChosen) => {
          unusedFixes.delete(place);
          if (!isChosen) filtered++;
        });
        const committed = await offsetsOf(client, source);
        const refusals = new Refusals(cases, source, steps, { targets: [output, dlq], hasConfig, committed });
        await new Planner(cases, steps, repairer, refusals, force).plan(letters);
        const writer = writers.get(source.dlq);
        if (writer)
          await send(cases, source, steps, writer, job, author).catch((error: unknown) => {
            throw stopped(error, writer, steps, client);
          });
      }

      function* letters(language: Language): Generator<Case & Step> {
        for (const step of steps.all()) {
          const { found } = cases.letterOf(cases.store.incidents.byId(step.incident) as Incident, "en");
          yield {
            ...found,
            ...step,
            findings: (step.findings ?? []).map((finding) => inLanguage(finding, language)),
          };
        }
      }
      return show({ counts: steps.counts(), filtered, unread: cases.unread, unusedFixes, letters });
    },
  );
}

/** A letter that was sent may be noted behind an open transaction. */
function refuseIfBlind({ extent }: Cases): void {
  const blocked = extent.topics.find(({ role, unread }) => role === "redriven" && unread > 0);
  if (blocked)
    throw new CannotRun(
      `a transaction on "${blocked.name}" stays open, so it is not known which letters were sent. Try again later.`,
    );
}
