import { Hono } from "hono";
import { z } from "zod";
import { type Sought, soughtFor } from "../../cases/model/sought.ts";
import { identifyIn } from "../../identifiers/identify.ts";
import { type FoundObject, type FoundObjects, searchObjects } from "../../replay/lookup/search.ts";
import { consequenceText } from "../../report/case-words.ts";
import { typeName } from "../../report/terms.ts";
import { shorten } from "../../rules/describe.ts";
import { caseHref, pageNumber, parsed } from "../address.ts";
import type { Env } from "../visit.ts";
import { page } from "./layout.tsx";
import { CaseTable } from "./lists.tsx";
import { Card, Empty, Heading, Key, Notice, Pager, Status, sentenceOf, Tag, Value } from "./parts.tsx";
import { TracedTable } from "./traced.tsx";
import { useVisit, useWords, WORDS } from "./view.ts";

const MOST_CASES = 20;

const searchQuery = z.object({ q: z.string().default(""), page: pageNumber });
type SearchQuery = z.infer<typeof searchQuery>;

/** What the value is by itself. That says nothing about whether it was ever given out. */
function Verdict({ id }: { id: string }) {
  const words = useWords();
  const { m, language } = words;
  const { type, findings } = identifyIn(language, id, "any");
  if (type === null) return <>{m.search.noKnownType}</>;
  const [finding] = findings;
  return <>{`${typeName(type, words)}. ${finding ? sentenceOf(finding.message) : m.search.passes}`}</>;
}

function ObjectCard({ object }: { object: FoundObject }) {
  const { m, language } = useWords();
  const { topic, key, now, latest, earlier, case: found } = object;
  return (
    <section class="card found">
      <header>
        <h2>
          <Key text={key} /> <span class="quiet">{topic}</span>{" "}
          {now !== "has-it" && <Tag tone="waived">{m.search.now[now]}</Tag>}
        </h2>
        {found && (
          <span>
            <Status found={found} /> {consequenceText(found, language)}{" "}
            <a href={caseHref(found)}>{m.search.openCase}</a>
          </span>
        )}
      </header>
      {latest && <TracedTable records={[latest]} withMentions isNoLongerSo={now !== "has-it"} />}
      {earlier.length > 0 && (
        <details open={!latest}>
          <summary>{m.search.earlier}</summary>
          <TracedTable records={earlier} withMentions isNoLongerSo />
        </details>
      )}
    </section>
  );
}

/** From the store alone, so they are also found while Kafka is away, or no longer has their records. */
function OtherCases({ sought, objects }: { sought: Sought; objects: readonly FoundObject[] }) {
  const { m, language } = useWords();
  const { cases } = useVisit();
  const keys = new Set(sought.spellings.flatMap((key) => [key, key.toUpperCase(), key.toLowerCase()]));
  const filters = [...sought.spellings.map((value) => ({ value })), ...[...keys].map((key) => ({ key }))];
  const matching = filters.flatMap((filter) => cases.page(filter, "newest", language, MOST_CASES + 1));
  const others = new Map(matching.map((one) => [one.id, one]));
  const hasMore = others.size > MOST_CASES;
  for (const object of objects) others.delete(object.case?.id ?? "");
  if (others.size === 0) return null;
  return (
    <Card title={objects.length > 0 ? m.search.otherCasesTitle : m.search.casesTitle}>
      <CaseTable listed={[...others.values()].slice(0, MOST_CASES)} />
      {hasMore && <p class="more">{m.search.moreCases}</p>}
    </Card>
  );
}

function Results({ query, found }: { query: SearchQuery; found: FoundObjects | undefined }) {
  const { m, time, say } = useWords();
  const { read, lookupFailure, isComplete } = useVisit();
  const sought = soughtFor(query.q);
  const { objects = [], more } = found ?? {};
  const isWhole = isComplete && query.page === 1 && !more;
  return (
    <div class="stack">
      <Heading title={<Value text={shorten(sought.clean)} />} lead={<Verdict id={sought.clean} />} />
      {sought.clean !== query.q.trim() && (
        <Notice>
          {m.search.entered} <Value text={shorten(query.q)} />. {m.search.cleaned}
        </Notice>
      )}
      {found && read?.isReading && <Notice tone="warning">{m.search.wasReading}</Notice>}
      {lookupFailure && (
        <Notice tone="warning">
          {m.search.onlyCasesSearched}
          <small>{sentenceOf(say(lookupFailure))}</small>
        </Notice>
      )}
      {objects.map((object) => (
        <ObjectCard object={object} />
      ))}
      {found && objects.length === 0 && (
        <section class="card">
          <Empty>{isWhole ? m.search.noRecord : m.search.noRecordHere}</Empty>
        </section>
      )}
      <Pager path="/search" query={{ q: query.q }} page={query.page} hasMore={more === "next-page"} />
      {more === "too-many" && <Notice>{m.search.tooMany}</Notice>}
      {query.page === 1 && <OtherCases sought={sought} objects={objects} />}
      {found && <p class="quiet">{m.search.scope(read?.inputs.join(", ") ?? "", time(read?.at ?? 0))}</p>}
    </div>
  );
}

export const search = new Hono<Env>().get("/search", async (c) => {
  const { visit, language } = c.var;
  const { title, hint } = WORDS[language].m.search;
  const query = parsed(searchQuery, c.req.query());
  if (soughtFor(query.q).clean === "") return page(c, { title }, <Heading title={title} lead={hint} />);
  const found = await visit.fromKafka((connection) =>
    searchObjects(connection, visit.cases, language, { pasted: query.q, page: query.page }),
  );
  return page(c, { title }, <Results query={query} found={found} />);
});
