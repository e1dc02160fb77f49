import { Hono } from "hono";
import type { Traced } from "../../cases/case.ts";
import { identifyIn } from "../../identifiers/identify.ts";
import { groupBy } from "../../kafka/partition.ts";
import { consequenceText } from "../../report/case-words.ts";
import { shorten } from "../../rules/describe.ts";
import { caseHref } from "../address.ts";
import { type Found, MOST_TRACED, traceId } from "../lookup/trace.ts";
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
  const { t, language } = words;
  const { type, findings } = identifyIn(language, id, "any");
  if (type === null)
    return (
      <>{t("It has the form of no known type of ID.", "Der Wert hat die Form keines bekannten ID-Typs.")}</>
    );
  const [finding] = findings;
  return (
    <>{`${typeName(type, words)}. ${finding ? sentenceOf(finding.message) : t("By itself it passes the check.", "Für sich besteht der Wert die Prüfung.")}`}</>
  );
}

function TracedObject({ records }: { records: readonly Traced[] }) {
  const { t, language } = useWords();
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
            <a href={caseHref(found)}>{t("Open the case", "Fall öffnen")}</a>
          </span>
        )}
      </header>
      <TracedTable records={records} withMentions />
    </section>
  );
}

function Results({ id, given, found }: { id: string; given: string; found: Found | undefined }) {
  const { t, language, time } = useWords();
  const { worklist, read } = useVisit();
  let objects = 0;
  const groups = groupBy(found?.records ?? [], ({ isFirst }) => (isFirst ? ++objects : objects));
  const named = [...new Set([id, given])].flatMap((value) => worklist.withValue(value, MOST_CASES + 1));
  const incidents = [...new Map(named.map((row) => [row.incident, row])).values()];
  const works = [...worklist.works(incidents.slice(0, MOST_CASES), language)];
  return (
    <div class="stack">
      <Heading title={<Value text={shorten(id)} />} lead={<Verdict id={id} />} />
      {!found && (
        <Notice tone="warning">
          {t(
            "Kafka or the schema registry does not answer, so only the cases were searched, and not the records.",
            "Kafka oder die Schema-Registry antwortet nicht; daher wurden nur die Fälle durchsucht, nicht die Datensätze.",
          )}
        </Notice>
      )}
      {works.length > 0 && (
        <Card
          title={t(
            "Cases with this faulty value or key",
            "Fälle mit diesem fehlerhaften Wert oder Schlüssel",
          )}
        >
          <CaseTable works={works} />
          {incidents.length > MOST_CASES && (
            <p class="more">
              {t(
                "There are more. Each case leads to its whole task.",
                "Es gibt weitere. Jeder Fall führt zu seiner ganzen Aufgabe.",
              )}
            </p>
          )}
        </Card>
      )}
      {found?.hasMore && (
        <Notice>
          {t(
            `It stands in more records than the ${MOST_TRACED} that are looked at here. The command makogate trace lists them all.`,
            `Der Wert steht in mehr als den ${MOST_TRACED} Datensätzen, die hier betrachtet werden. Der Befehl makogate trace führt alle auf.`,
          )}
        </Notice>
      )}
      {groups.map(([, records]) => (
        <TracedObject records={records} />
      ))}
      {found && groups.length === 0 && (
        <section class="card">
          <Empty>
            {t(
              "No record that Kafka still has holds it in a checked field or as its key.",
              "Kein Datensatz, den Kafka noch hat, enthält den Wert in einem geprüften Feld oder als Schlüssel.",
            )}
          </Empty>
        </section>
      )}
      {found && (
        <p class="quiet">
          {t(
            `Searched for the whole value: the checked fields and the keys of ${read?.inputs.join(", ")}, as of ${time(read?.at ?? 0)}.`,
            `Nach dem ganzen Wert durchsucht: die geprüften Felder und die Schlüssel von ${read?.inputs.join(", ")}, Stand ${time(read?.at ?? 0)}.`,
          )}
        </p>
      )}
    </div>
  );
}

export const search = new Hono<Env>().get("/search", async (c) => {
  const { visit, language } = c.var;
  const { t } = WORDS[language];
  const title = t("Search", "Suche");
  const given = c.req.query("q") ?? "";
  // An ID is often pasted with a blank. The records that have such a blank are found all the same.
  const id = given.trim();
  if (id === "") {
    const lead = t(
      "Type a whole ID or a key into the field at the top.",
      "Geben Sie oben eine ganze ID oder einen Schlüssel ein.",
    );
    return page(c, { title }, <Heading title={title} lead={lead} />);
  }
  const scene = { store: visit.store, language, outlook: visit.read?.outlook ?? new Map() };
  const found = await visit.fromKafka((line) => traceId(line, scene, id));
  return page(c, { title }, <Results id={id} given={given} found={found} />);
});
