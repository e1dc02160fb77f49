import { Hono } from "hono";
import { z } from "zod";
import { keyText } from "../../cases/case.ts";
import { IncidentFindings, isError } from "../../cases/judged.ts";
import { asBuffer } from "../../cases/store/database.ts";
import type { Incident } from "../../cases/store/incidents.ts";
import { inLanguage } from "../../cases/wording.ts";
import { aboutRecord } from "../../cleanup/about-record.ts";
import { placeText, referrersText, suggestionOf } from "../../report/case-words.ts";
import { printable } from "../../report/text.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { caseHref, casesHref, href, parsed, wholeNumber } from "../address.ts";
import { type Readable, readableOf } from "../lookup/record.ts";
import { type Found, traceKey } from "../lookup/trace.ts";
import { taskOf } from "../store/names.ts";
import type { Work } from "../store/worklist.ts";
import { type Env, Refusal } from "../visit.ts";
import { DecisionList } from "./decisions.tsx";
import { ActionForm, AT_THE_SOURCE, type CaseAction, isCorrectable } from "./forms.tsx";
import { page } from "./layout.tsx";
import {
  Card,
  Empty,
  Facts,
  FaultyValue,
  Heading,
  Key,
  Kind,
  Notice,
  Status,
  sentenceOf,
  Tag,
  Value,
} from "./parts.tsx";
import { RecordView } from "./record.tsx";
import { NoDecisions } from "./status.tsx";
import { ACTIONS } from "./terms.ts";
import { TracedTable } from "./traced.tsx";
import { useVisit, useWords, WORDS } from "./view.ts";

const MOST_DECISIONS = 50;

const place = z.object({ topic: z.string(), partition: wholeNumber, offset: wholeNumber });

interface Shown {
  readonly incident: Incident;
  /** Undefined where the record is no longer a case. */
  readonly work: Work | undefined;
  readonly findings: readonly ReportedFinding[];
  readonly record: Readable | null | undefined;
  readonly history: Found | undefined;
}

function Finding({ finding }: { finding: ReportedFinding }) {
  const { t, captions, cases } = useWords();
  const { value, path, message, waiver } = finding;
  const [task, suggestion] = [taskOf(finding), suggestionOf(finding)];
  const alike = useVisit().worklist.count({ status: "open", task });
  return (
    <li>
      <div>
        <Tag tone={isError(finding) && !waiver ? "open" : "waived"}>
          {waiver ? captions.statuses.waived : captions.severities[isError(finding) ? "error" : "warning"]}
        </Tag>{" "}
        <strong>
          <Kind finding={finding} />
        </strong>{" "}
        <FaultyValue finding={finding} /> {path && <span class="quiet">{`in ${printable(path)}`}</span>}
      </div>
      <p>{sentenceOf(message)}</p>
      {suggestion !== undefined && !message.includes(suggestion) && (
        <p>
          {t("Suggestion", "Vorschlag")}: <Value text={suggestion} />
        </p>
      )}
      {waiver && <p>{`${captions.waived}: ${printable(waiver)}`}</p>}
      <div class="links">
        {alike > 1 && (
          <a href={casesHref({ task })}>
            {t(`The whole task: ${cases(alike)}`, `Die ganze Aufgabe: ${cases(alike)}`)}
          </a>
        )}
        {value?.trim() && (
          <a href={href("/search", { q: value })}>{t("Search for this value", "Diesen Wert suchen")}</a>
        )}
      </div>
    </li>
  );
}

function Downstream({ work }: { work: Work }) {
  const { t, time, number, language } = useWords();
  const { consequence, heldBack = 0, predicted, incident } = work;
  const missed = number(heldBack);
  const earlier =
    incident.earlierAt === null
      ? ""
      : t(`, from ${time(incident.earlierAt)}`, ` vom ${time(incident.earlierAt)}`);
  const texts = {
    missing: incident.key
      ? t("They have nothing of this object.", "Von diesem Objekt liegt dort nichts vor.")
      : t("They do not have this record.", "Dieser Datensatz liegt dort nicht vor."),
    stale: t(`They have an earlier state${earlier}.`, `Dort liegt ein früherer Stand${earlier} vor.`),
    forwarded: t(
      "They have this record, with its fault.",
      "Dieser Datensatz liegt dort vor, mitsamt dem Fehler.",
    ),
    unknown: t(
      "That is not known: the output has lost records, or may not be read.",
      "Das ist nicht bekannt: Das Ziel hat Datensätze verloren oder darf nicht gelesen werden.",
    ),
    corrected: t(
      "They have the correct value, but the source still sends the wrong one.",
      "Dort liegt der richtige Wert vor, aber die Quelle sendet weiter den falschen.",
    ),
  };
  const heldBackThen = t("A gate would hold it back.", "Ein Gate würde ihn zurückhalten.");
  const predictions = {
    ...{ missing: heldBackThen, stale: heldBackThen, unknown: "" },
    forwarded: t(
      "A gate would forward it with its fault.",
      "Ein Gate würde ihn mitsamt dem Fehler weiterleiten.",
    ),
    corrected: t("A gate would forward it corrected.", "Ein Gate würde ihn korrigiert weiterleiten."),
  };
  return (
    <Card title={t("What the systems downstream have", "Was die Zielsysteme haben")}>
      <p>
        {predicted &&
          t(
            "That is not known yet, since no gate is known to have passed the record. ",
            "Das ist noch nicht bekannt, denn kein Gate hat den Datensatz nachweislich verarbeitet. ",
          )}
        {(predicted ? predictions : texts)[consequence ?? "corrected"]}
        {heldBack > 1 &&
          !predicted &&
          t(
            ` ${missed} records in a row were held back.`,
            ` ${missed} Datensätze in Folge wurden zurückgehalten.`,
          )}
      </p>
      {work.referrers !== undefined && <p>{`${referrersText(work, language)}.`}</p>}
    </Card>
  );
}

function Actions({ work }: { work: Work }) {
  const { t, say } = useWords();
  const { version } = useVisit();
  const errors = work.findings.filter(isError);
  const isMendable = errors.every(
    (finding) => ["whitespace", "lowercase", "number-format"].includes(finding.code) && suggestionOf(finding),
  );
  const canSend = work.incident.letterOffset !== null;
  const onOpen: (CaseAction | false)[] = [
    canSend && (work.ready || isMendable) && "send",
    errors.some(isCorrectable) && "correct",
    errors.some(({ value }) => value !== null) && "waive",
    "dismiss",
    canSend && !(work.ready || isMendable) && "send",
  ];
  const actions: CaseAction[] = [
    ...(work.status === "open" ? onOpen.filter((action) => action !== false) : []),
    ...(work.covers.length > 0 ? (["undo"] as const) : []),
    "assign",
    "comment",
  ];
  const cases = { seen: version, incidents: [work.incident.id], filter: {} };
  return (
    <Card title={t("Actions", "Aktionen")}>
      {work.status === "open" && !work.ready && !actions.includes("correct") && (
        <p class="quiet">{say(AT_THE_SOURCE)}</p>
      )}
      {actions.map((action, at) => (
        <details class="fold" name="action" open={at === 0 && (action === "send" || action === "correct")}>
          <summary>{say(ACTIONS[action])}</summary>
          <ActionForm
            action={action}
            cases={cases}
            faults={{ findings: errors, areAll: true }}
            back={caseHref(work)}
          />
        </details>
      ))}
    </Card>
  );
}

function Over({ incident }: { incident: Incident }) {
  const { t, time, language } = useWords();
  const { worklist } = useVisit();
  const { key, topic } = aboutRecord(incident);
  const later = worklist.work((key && worklist.ofKey(topic, key)) || 0, language);
  if (later)
    return (
      <Notice>
        {t(
          "The object has a later record, which has a case too.",
          "Das Objekt hat einen späteren Datensatz, zu dem es auch einen Fall gibt.",
        )}{" "}
        <a href={caseHref(later)}>{t("Go to that case", "Zu diesem Fall")}</a>
      </Notice>
    );
  const when = incident.closedAt === null ? "" : ` (${time(incident.closedAt)})`;
  return (
    <Notice tone="good">
      {t(`This record is no longer a case${when}.`, `Dieser Datensatz ist kein Fall mehr${when}.`)}
    </Notice>
  );
}

function History({ history }: Pick<Shown, "history">) {
  const { t } = useWords();
  return (
    <Card title={t("The object's history", "Verlauf des Objekts")}>
      {history?.records.length ? (
        <TracedTable records={history.records} withMentions={false} />
      ) : (
        <Empty>
          {history
            ? t("Kafka no longer has its records.", "Kafka hat seine Datensätze nicht mehr.")
            : t("It cannot be read from Kafka now.", "Er lässt sich gerade nicht aus Kafka lesen.")}
        </Empty>
      )}
      {history?.hasMore && (
        <p class="more">{t("Earlier records are not shown.", "Frühere Datensätze sind nicht aufgeführt.")}</p>
      )}
    </Card>
  );
}

function CasePage({ incident, work, findings, record, history }: Shown) {
  const { t, time, captions } = useWords();
  const { decisions, mayAct } = useVisit();
  const log = decisions.about(aboutRecord(incident), work?.covers ?? [], MOST_DECISIONS);
  const title = (
    <>
      <Key text={keyText(incident.key && asBuffer(incident.key))} /> {work && <Status found={work} />}
    </>
  );
  return (
    <div class="stack">
      <div id="changed" class="notice warning" role="alert" data-version={work?.version ?? 0} hidden>
        {t(
          "This case has changed since you opened it.",
          "Dieser Fall hat sich geändert, seit Sie ihn geöffnet haben.",
        )}{" "}
        <a href={caseHref(incident)}>{t("Load it again", "Neu laden")}</a>
      </div>
      <Heading title={title} lead={printable(Object.values(work?.context ?? {}).join(", "))} />
      {!work && <Over incident={incident} />}
      <div class="columns wide-first">
        <div class="stack">
          <Card title={t("What is wrong", "Was nicht stimmt")}>
            {findings.length > 0 ? (
              <ul class="findings">
                {findings.map((finding) => (
                  <Finding finding={finding} />
                ))}
              </ul>
            ) : (
              <Empty>{captions.noFinding}</Empty>
            )}
          </Card>
          {work && <Downstream work={work} />}
          <div id="decisions" data-live>
            <Card title={t("Decisions", "Entscheidungen")}>
              {log.length > 0 ? (
                <DecisionList log={log} />
              ) : (
                <p class="quiet">
                  <NoDecisions>
                    {t(
                      "Nothing has been decided about this object.",
                      "Zu diesem Objekt wurde nichts entschieden.",
                    )}
                  </NoDecisions>
                </p>
              )}
            </Card>
          </div>
          <Card title={t("The record", "Der Datensatz")}>
            <RecordView record={record} />
          </Card>
          {incident.key && <History history={history} />}
        </div>
        <div class="stack">
          {work && mayAct && <Actions work={work} />}
          <Card title={t("Details", "Angaben")}>
            <Facts
              pairs={[
                [captions.columns.sender, work?.sender],
                [t("Assigned to", "Zuständig"), work?.assignee],
                [captions.columns.firstSeen, time(work?.firstSeen ?? 0)],
                [captions.columns.lastSeen, time(incident.timestamp)],
                [captions.columns.topic, placeText(incident)],
                ...Object.entries(work?.context ?? {}),
              ]}
            />
          </Card>
        </div>
      </div>
    </div>
  );
}

export const oneCase = new Hono<Env>().get("/cases/:topic/:partition/:offset", async (c) => {
  const { visit, language } = c.var;
  const { worklist, store, read } = visit;
  const at = c.req.query("at");
  const incident = worklist
    .incidentsAt(parsed(place, c.req.param()))
    .find(({ timestamp }) => at === undefined || at === `${timestamp}`);
  if (!incident || !read?.inputs.includes(incident.topic))
    throw new Refusal(
      {
        en: "The console knows no case at this place.",
        de: "Die Konsole kennt an dieser Stelle keinen Fall.",
      },
      404,
    );
  const work = worklist.work(incident.id, language);
  const findings =
    work?.findings ?? new IncidentFindings(incident).all.map((finding) => inLanguage(finding, language));
  const { topic, key } = incident;
  const [record, history] = await Promise.all([
    visit.fromKafka((line) => readableOf(line, incident, findings)),
    key
      ? visit.fromKafka((line) =>
          traceKey(line, { store, language, outlook: read.outlook }, topic, asBuffer(key)),
        )
      : undefined,
  ]);
  return page(
    c,
    { title: WORDS[language].t("Case", "Fall"), screen: "worklist" },
    <CasePage {...{ incident, work, findings, record, history }} />,
  );
});
