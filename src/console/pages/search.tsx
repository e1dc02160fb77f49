import { Hono } from "hono";
import type { Traced } from "../../cases/model/case.ts";
import { identifyIn } from "../../identifiers/identify.ts";
import { groupBy } from "../../kafka/partition.ts";
import { type Found, MOST_TRACED, traceId } from "../../replay/lookup/trace.ts";
import { consequenceText } from "../../report/case-words.ts";
import { shorten } from "../../rules/describe.ts";
import { caseHref } from "../address.ts";
import type { Env } from "../visit.ts";
import { page } from "./layout.tsx";
import { CaseTable } from "./lists.tsx";
import { Card, Empty, Heading, Key, Notice, Status, sentenceOf, Value } from "./parts.tsx";
import { typeName } from "./terms.ts";
import { TracedTable } from "./traced.tsx";
import { useVisit, useWords, WORDS } from "./view.ts";

const MOST_CASES = 20;

/** What the value is by itself. That says nothing about whether it was ever given out. */
function Verdict({ id }: { id: string }) {
  const words = useWords();
  const { m, language } = words;
  const { type, findings } = identifyIn(language, id, "any");
  if (type === null) return <>{m.search.noKnownType}</>;
  const [finding] = findings;
  return <>{`${typeName(type, words)}. ${finding ? sentenceOf(finding.message) : m.search.passes}`}</>;
}

function TracedObject({ records }: { records: readonly Traced[] }) {
  const { m, language } = useWords();
  const [{ topic, key, case: found }] = records as [Traced];
  return (
    <section class="card">
      <header>
        <h2>
          <Key text={key} /> <span class="quiet">{topic}</span>
        </h2>
        {found && found.status !== "closed" && (
          <span>
            <Status found={found} /> {consequenceText(found, language)}{" "}
            <a href={caseHref(found)}>{m.search.openCase}</a>
          </span>
        )}
      </header>
      <TracedTable records={records} withMentions />
    </section>
  );
}

function Results({ id, given, found }: { id: string; given: string; found: Found | undefined }) {
  const { m, language, time } = useWords();
  const { cases, read } = useVisit();
  let objects = 0;
  const groups = groupBy(found?.records ?? [], ({ isFirst }) => (isFirst ? ++objects : objects));
  const filters = [...new Set([id, given])].flatMap((value) => [{ value }, { key: value }]);
  const all = [
    ...new Map(
      filters
        .flatMap((filter) => cases.page(filter, "newest", language, MOST_CASES + 1))
        .map((one) => [one.id, one]),
    ).values(),
  ];
  const listed = all.slice(0, MOST_CASES);
  return (
    <div class="stack">
      <Heading title={<Value text={shorten(id)} />} lead={<Verdict id={id} />} />
      {!found && <Notice tone="warning">{m.search.onlyCasesSearched}</Notice>}
      {listed.length > 0 && (
        <Card title={m.search.casesTitle}>
          <CaseTable listed={listed} />
          {all.length > MOST_CASES && <p class="more">{m.search.moreCases}</p>}
        </Card>
      )}
      {found?.hasMore && <Notice>{m.search.moreRecords(MOST_TRACED)}</Notice>}
      {groups.map(([, records]) => (
        <TracedObject records={records} />
      ))}
      {found && groups.length === 0 && (
        <section class="card">
          <Empty>{m.search.noRecord}</Empty>
        </section>
      )}
      {found && <p class="quiet">{m.search.scope(read?.inputs.join(", ") ?? "", time(read?.at ?? 0))}</p>}
    </div>
  );
}

export const search = new Hono<Env>().get("/search", async (c) => {
  const { visit, language } = c.var;
  const { m } = WORDS[language];
  const title = m.search.title;
  const given = c.req.query("q") ?? "";
  // An ID is often pasted with a blank. The records that have such a blank are found all the same.
  const id = given.trim();
  if (id === "") {
    const lead = m.search.hint;
    return page(c, { title }, <Heading title={title} lead={lead} />);
  }
  const found = await visit.fromKafka((connection) => traceId(connection, visit.cases, language, id));
  return page(c, { title }, <Results id={id} given={given} found={found} />);
});
