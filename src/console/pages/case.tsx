import { Hono } from "hono";
import { z } from "zod";
import { keyText } from "../../cases/case.ts";
import { IncidentFindings, isError } from "../../cases/judged.ts";
import { asBuffer } from "../../cases/store/database.ts";
import type { Incident } from "../../cases/store/incidents.ts";
import { inLanguage } from "../../cases/wording.ts";
import { aboutRecord } from "../../cleanup/about-record.ts";
import { sentence } from "../../messages/messages.ts";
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
import { ActionForm, type CaseAction, isCorrectable } from "./forms.tsx";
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
  const { m } = useWords();
  const { value, path, message, waiver } = finding;
  const [task, suggestion] = [taskOf(finding), suggestionOf(finding)];
  const alike = useVisit().worklist.count({ status: "open", task });
  return (
    <li>
      <div>
        <Tag tone={isError(finding) && !waiver ? "open" : "waived"}>
          {waiver ? m.report.statuses.waived : m.report.severities[isError(finding) ? "error" : "warning"]}
        </Tag>{" "}
        <strong>
          <Kind finding={finding} />
        </strong>{" "}
        <FaultyValue finding={finding} /> {path && <span class="quiet">{`in ${printable(path)}`}</span>}
      </div>
      <p>{sentenceOf(message)}</p>
      {suggestion !== undefined && !message.includes(suggestion) && (
        <p>
          {m.caseDetail.suggestion}: <Value text={suggestion} />
        </p>
      )}
      {waiver && <p>{`${m.report.waived}: ${printable(waiver)}`}</p>}
      <div class="links">
        {alike > 1 && <a href={casesHref({ task })}>{m.caseDetail.wholeTask(m.labels.cases(alike))}</a>}
        {value?.trim() && <a href={href("/search", { q: value })}>{m.caseDetail.searchValue}</a>}
      </div>
    </li>
  );
}

function Downstream({ work }: { work: Work }) {
  const { m, time, number, language } = useWords();
  const { consequence, heldBack = 0, predicted, incident } = work;
  const missed = number(heldBack);
  const earlier = incident.earlierAt === null ? "" : m.caseDetail.earlierFrom(time(incident.earlierAt));
  const texts = {
    missing: incident.key ? m.caseDetail.downstream.objectMissing : m.caseDetail.downstream.recordMissing,
    stale: m.caseDetail.downstream.stale(earlier),
    forwarded: m.caseDetail.downstream.forwarded,
    unknown: m.caseDetail.downstream.unknown,
    corrected: m.caseDetail.downstream.corrected,
  };
  const heldBackThen = m.caseDetail.predictions.heldBack;
  const predictions = {
    ...{ missing: heldBackThen, stale: heldBackThen, unknown: "" },
    forwarded: m.caseDetail.predictions.forwarded,
    corrected: m.caseDetail.predictions.corrected,
  };
  return (
    <Card title={m.caseDetail.downstream.title}>
      <p>
        {predicted && m.caseDetail.predictions.notKnownYet}
        {(predicted ? predictions : texts)[consequence ?? "corrected"]}
        {heldBack > 1 && !predicted && m.caseDetail.heldBackInARow(missed)}
      </p>
      {work.referrers !== undefined && <p>{`${referrersText(work, language)}.`}</p>}
    </Card>
  );
}

function Actions({ work }: { work: Work }) {
  const { m } = useWords();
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
    <Card title={m.caseDetail.actions}>
      {work.status === "open" && !work.ready && !actions.includes("correct") && (
        <p class="quiet">{m.forms.notCorrectable}</p>
      )}
      {actions.map((action, at) => (
        <details class="fold" name="action" open={at === 0 && (action === "send" || action === "correct")}>
          <summary>{m.terms.actions[action]}</summary>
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
  const { m, time, language } = useWords();
  const { worklist } = useVisit();
  const { key, topic } = aboutRecord(incident);
  const later = worklist.work((key && worklist.ofKey(topic, key)) || 0, language);
  if (later)
    return (
      <Notice>
        {m.caseDetail.hasLaterCase} <a href={caseHref(later)}>{m.caseDetail.goToLaterCase}</a>
      </Notice>
    );
  const when = incident.closedAt === null ? "" : ` (${time(incident.closedAt)})`;
  return <Notice tone="good">{m.caseDetail.isOver(when)}</Notice>;
}

function History({ history }: Pick<Shown, "history">) {
  const { m } = useWords();
  return (
    <Card title={m.caseDetail.history.title}>
      {history?.records.length ? (
        <TracedTable records={history.records} withMentions={false} />
      ) : (
        <Empty>{history ? m.caseDetail.history.gone : m.caseDetail.history.unreadable}</Empty>
      )}
      {history?.hasMore && <p class="more">{m.caseDetail.history.cut}</p>}
    </Card>
  );
}

function CasePage({ incident, work, findings, record, history }: Shown) {
  const { m, time } = useWords();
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
        {m.caseDetail.hasChanged} <a href={caseHref(incident)}>{m.caseDetail.reload}</a>
      </div>
      <Heading title={title} lead={printable(Object.values(work?.context ?? {}).join(", "))} />
      {!work && <Over incident={incident} />}
      <div class="columns wide-first">
        <div class="stack">
          <Card title={m.caseDetail.findings}>
            {findings.length > 0 ? (
              <ul class="findings">
                {findings.map((finding) => (
                  <Finding finding={finding} />
                ))}
              </ul>
            ) : (
              <Empty>{m.report.noFinding}</Empty>
            )}
          </Card>
          {work && <Downstream work={work} />}
          <div id="decisions" data-live>
            <Card title={m.labels.decisions}>
              {log.length > 0 ? (
                <DecisionList log={log} />
              ) : (
                <p class="quiet">
                  <NoDecisions>{m.caseDetail.noDecisions}</NoDecisions>
                </p>
              )}
            </Card>
          </div>
          <Card title={m.caseDetail.record.title}>
            <RecordView record={record} />
          </Card>
          {incident.key && <History history={history} />}
        </div>
        <div class="stack">
          {work && mayAct && <Actions work={work} />}
          <Card title={m.caseDetail.details}>
            <Facts
              pairs={[
                [m.report.columns.sender, work?.sender],
                [m.labels.assignedTo, work?.assignee],
                [m.report.columns.firstSeen, time(work?.firstSeen ?? 0)],
                [m.report.columns.lastSeen, time(incident.timestamp)],
                [m.labels.topic, placeText(incident)],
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
      sentence((m) => m.refusals.noSuchCase),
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
    { title: WORDS[language].m.caseDetail.title, screen: "worklist" },
    <CasePage {...{ incident, work, findings, record, history }} />,
  );
});
