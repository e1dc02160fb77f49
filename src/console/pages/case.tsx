import { Hono } from "hono";
import { z } from "zod";
import { keyText, placeText, type StoredCase } from "../../cases/model/case.ts";
import { inLanguage, isError, suggestionOf } from "../../cases/model/findings.ts";
import { type FaultyRecord, findingsOf } from "../../cases/model/record.ts";
import { taskOf } from "../../cases/model/task.ts";
import { stepsOf } from "../../cases/service.ts";
import { wholeNumber } from "../../http/case-filter.ts";
import { Refusal } from "../../http/refusal.ts";
import { printable } from "../../messages/printable.ts";
import { type Readable, readableOf } from "../../replay/lookup/record.ts";
import { type Found, traceKey } from "../../replay/lookup/trace.ts";
import { referrersText, remarksOn } from "../../report/case-words.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { keyName } from "../../rules/scope.ts";
import { caseHref, casesHref, href, parsed } from "../address.ts";
import type { Env } from "../visit.ts";
import { Actions } from "./case-actions.tsx";
import { destinationOf, ListPlace, listOf } from "./case-list.tsx";
import { DecisionList } from "./decisions.tsx";
import { Done } from "./job.tsx";
import { page } from "./layout.tsx";
import {
  Card,
  Change,
  Empty,
  Facts,
  FaultyValue,
  Heading,
  Key,
  Kind,
  Notice,
  Prose,
  Status,
  sentenceOf,
  Tag,
  Value,
} from "./parts.tsx";
import { RecordView } from "./record.tsx";
import { NoDecisions } from "./status.tsx";
import { TracedTable } from "./traced.tsx";
import { useCall, useVisit, useWords, WORDS } from "./view.ts";

const MOST_DECISIONS = 50;

const place = z.object({ topic: z.string(), partition: wholeNumber, offset: wholeNumber });

interface Shown {
  readonly faulty: FaultyRecord;
  /** Undefined where the record is no longer a case. */
  readonly found: StoredCase | undefined;
  readonly findings: readonly ReportedFinding[];
  readonly record: Readable | null | undefined;
  readonly history: Found | undefined;
}

type Known = { found: StoredCase; faulty: FaultyRecord };

function Finding({ finding, to }: { finding: ReportedFinding; to: string | undefined }) {
  const { m } = useWords();
  const { value, path, message, waiver } = finding;
  const [task, suggestion] = [taskOf(finding), suggestionOf(finding)];
  const alike = useVisit().cases.query({ status: "open", task }).count();
  return (
    <li>
      <div>
        <Tag tone={to ? "corrected" : isError(finding) && !waiver ? "open" : "waived"}>
          {to
            ? m.report.statuses.corrected
            : waiver
              ? m.report.statuses.waived
              : m.report.severities[isError(finding) ? "error" : "warning"]}
        </Tag>{" "}
        <strong>
          <Kind finding={finding} />
        </strong>{" "}
        <FaultyValue finding={finding} /> {path && <span class="quiet">{`in ${printable(path)}`}</span>}
      </div>
      <p>{sentenceOf(message)}</p>
      {to && (
        <p>
          <Change from={value ?? ""} to={to} />
        </p>
      )}
      {!to && suggestion !== undefined && !message.includes(suggestion) && (
        <p>
          {m.caseDetail.suggestion}: <Value text={suggestion} />
        </p>
      )}
      {waiver && (
        <p>
          <Prose text={`${m.report.waived}: ${waiver}`} />
        </p>
      )}
      <div class="links">
        {alike > 1 && <a href={casesHref({ task })}>{m.caseDetail.wholeTask(m.labels.cases(alike))}</a>}
        {value?.trim() && <a href={href("/search", { q: value })}>{m.caseDetail.searchValue}</a>}
      </div>
    </li>
  );
}

function Downstream({ found, faulty }: Known) {
  const { m, time, number, language } = useWords();
  const { consequence, heldBack = 0, predicted } = found;
  const missed = number(heldBack);
  const earlier = faulty.earlier ? m.caseDetail.earlierFrom(time(faulty.earlier.timestamp)) : "";
  const texts = {
    missing: faulty.key ? m.caseDetail.downstream.objectMissing : m.caseDetail.downstream.recordMissing,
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
      {found.referrers !== undefined && <p>{`${referrersText(found, language)}.`}</p>}
    </Card>
  );
}

function Over({ faulty }: { faulty: FaultyRecord }) {
  const { m, time, language } = useWords();
  const { cases } = useVisit();
  const list = listOf(useCall());
  const later = cases.caseOf(cases.currentOf(faulty.topic, faulty.object), language);
  if (later)
    return (
      <Notice>
        {m.caseDetail.hasLaterCase} <a href={caseHref(later, list)}>{m.caseDetail.goToLaterCase}</a>
      </Notice>
    );
  const when = faulty.replacedAt === undefined ? "" : ` (${time(faulty.replacedAt)})`;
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

function CasePage({ faulty, found, findings, record, history }: Shown) {
  const { m, time, language } = useWords();
  const c = useCall();
  const { cases, decisions, mayAct } = useVisit();
  const steps = found && stepsOf(cases, faulty, found);
  const errors = findings.filter((finding) => isError(finding) || finding.waiver);
  const settled = errors.filter((finding) => finding.waiver || steps?.corrected.has(finding)).length;
  const log = decisions.about(faulty, MOST_DECISIONS);
  const title = (
    <>
      <Key text={keyText(faulty.key)} /> {found && <Status found={found} />}
    </>
  );
  return (
    <div class="stack">
      <div id="changed" class="notice warning" role="alert" data-version={found ? faulty.version : 0} hidden>
        {m.caseDetail.hasChanged} <a href={caseHref(faulty, listOf(c))}>{m.caseDetail.reload}</a>
      </div>
      <ListPlace record={faulty} />
      <Done id={c.req.query("done")} />
      <Heading
        title={title}
        lead={printable(
          Object.values(found?.context ?? {})
            .join(", ")
            .replace(/\r?\n/g, " "),
        )}
      />
      {!found && <Over faulty={faulty} />}
      <div class="columns case">
        <div class="stack">
          <Card
            title={m.caseDetail.findings}
            aside={
              found?.status === "open" &&
              settled > 0 && <Tag tone="corrected">{m.caseDetail.progress(settled, errors.length)}</Tag>
            }
          >
            {findings.length > 0 && (
              <ul class="findings">
                {findings.map((finding) => (
                  <Finding finding={finding} to={steps?.corrected.get(finding)} />
                ))}
              </ul>
            )}
            {found && remarksOn(found, language).map((remark) => <p>{remark}</p>)}
          </Card>
          {found && <Downstream found={found} faulty={faulty} />}
        </div>
        <div class="stack">
          {found && steps && mayAct && <Actions found={found} faulty={faulty} steps={steps} />}
          <Card title={m.caseDetail.details}>
            <Facts
              pairs={[
                [m.report.columns.sender, found?.sender],
                [m.labels.assignedTo, found?.assignee],
                [m.report.columns.firstSeen, time(found?.firstSeen ?? 0)],
                [m.report.columns.lastSeen, time(faulty.timestamp)],
                [m.labels.topic, placeText(faulty)],
                ...Object.entries(found?.context ?? {}).map(
                  ([name, text]) => [name, <Prose text={text} />] as const,
                ),
              ]}
            />
          </Card>
        </div>
        <div class="stack">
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
            {!found && faulty.deletedAt !== undefined ? (
              <p class="quiet">{m.erasure.recordOfDeleted}</p>
            ) : (
              <RecordView record={record} />
            )}
            {mayAct && !found && faulty.key && (
              <a href={href("/erase", { key: keyName(faulty.key), topic: faulty.topic })}>
                {m.erasure.title}
              </a>
            )}
          </Card>
          {faulty.key && <History history={history} />}
        </div>
      </div>
    </div>
  );
}

export const oneCase = new Hono<Env>().get("/cases/:topic/:partition/:offset", async (c) => {
  const { visit, language } = c.var;
  const { cases } = visit;
  const at = c.req.query("at");
  const faulty = cases
    .recordsAt(parsed(place, c.req.param()))
    .find(({ timestamp }) => at === undefined || at === `${timestamp}`);
  if (!faulty) throw new Refusal((m) => m.refusals.noSuchCase, 404);
  const go = c.req.query("go");
  if (go) return c.redirect(destinationOf(c, faulty, go), 303);
  const found = cases.caseOf(faulty, language);
  const findings = found?.findings ?? findingsOf(faulty).map((finding) => inLanguage(finding, language));
  const { topic, key } = faulty;
  const [record, history] = await Promise.all([
    found || faulty.deletedAt === undefined
      ? visit.fromKafka((connection) => readableOf(connection, faulty, findings))
      : null,
    key ? visit.fromKafka((connection) => traceKey(connection, cases, language, topic, key)) : undefined,
  ]);
  return page(
    c,
    { title: WORDS[language].m.caseDetail.title, screen: "worklist" },
    <CasePage {...{ faulty, found, findings, record, history }} />,
  );
});
