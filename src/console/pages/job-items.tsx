/** The items of a job, on its page and as a sheet. */

import { acts, RESULTS, type Result } from "../../cases/model/action.ts";
import { keyText } from "../../cases/model/case.ts";
import { inLanguage, isError } from "../../cases/model/findings.ts";
import type { ActionRequest, Item, Job, TriedItem } from "../../cases/service.ts";
import { printable } from "../../messages/printable.ts";
import type { Cell, Table as Sheet } from "../../report/table.ts";
import { caseHref } from "../address.ts";
import type { StoreView } from "../visit.ts";
import { Scope, Subject } from "./decisions.tsx";
import { Card, Change, Key, PAGE_SIZE, sentenceOf, Table } from "./parts.tsx";
import { useVisit, useWords, type Words } from "./view.ts";

type Run = { readonly request: ActionRequest; readonly state: Job["state"] };
type ShownItem = TriedItem & Partial<Item>;

const ACTING: readonly Result[] = ["ready", "decidable", "sent", "decided"];

export const toneOf = (result: Result): string => (ACTING.includes(result) ? "ready" : "waived");

function remarksOn(
  job: Run,
  item: ShownItem,
  { decisions, cases }: StoreView,
  { m, say, language }: Words,
): string[] {
  const { made, outcome } = item;
  const { result, reason, findings = [], mayBeForced, keepsFaultyKey, isForced, mayBeRepeated } = outcome;
  const isRecorded = made !== undefined && decisions.get(made) !== undefined;
  const isUnsent = !ACTING.includes(result);
  const remarks = [
    result === "changed" && m.jobs.remarks.changed,
    reason && say(reason),
    ...findings
      .filter(isError)
      .map((one) => `${one.path ?? ""} "${one.value ?? ""}": ${inLanguage(one, language).message}`),
    mayBeForced && m.jobs.remarks.mayBeForced,
    (item.to !== undefined || (job.request.action === "correct" && job.request.reach === "objects")) &&
      !isUnsent &&
      cases.record(item.record)?.key === null &&
      m.jobs.remarks.hasNoKey,
    isForced && m.jobs.remarks.forced,
    mayBeRepeated && m.sending.mayBeRepeated,
    keepsFaultyKey && m.jobs.remarks.keepsFaultyKey,
    isUnsent && job.state === "planned" && acts(outcome) && m.jobs.remarks.willBeRecorded,
    isUnsent && isRecorded && m.jobs.remarks.wasRecorded,
  ];
  return remarks.flatMap((remark) => remark || []);
}

const rowsText = ({ fixes = [] }: Item) => fixes.map(({ line }) => line).join(", ");

/** What is or would be changed. A row of an upload shows what it asked for, even if that is refused. */
const changesOf = ({ outcome: { result, repairs = [] }, fixes = [] }: ShownItem) =>
  repairs.length > 0 && (result !== "faulty" || fixes.length === 0)
    ? repairs
    : fixes.map(({ value, corrected }) => ({ from: value, to: corrected }));

export const Changes = ({ item }: { item: ShownItem }) => (
  <>
    {changesOf(item).map((change) => (
      <div>
        <Change {...change} />
      </div>
    ))}
  </>
);

export const Remarks = ({ job, item }: { job: Run; item: ShownItem }) => (
  <>
    {remarksOn(job, item, useVisit(), useWords()).map((remark) => (
      <div>{remark.includes('": ') ? printable(remark) : sentenceOf(remark)}</div>
    ))}
  </>
);

function About({ item }: { item: Item }) {
  const { m, number } = useWords();
  const { cases, decisions, inForce } = useVisit();
  const decision =
    item.decision === undefined ? undefined : (inForce.get(item.decision) ?? decisions.get(item.decision));
  if (decision && "until" in decision) {
    const objects = inForce.objectsUnder(decision.id);
    return (
      <>
        <Subject one={decision} /> <Scope one={decision} />
        {objects > 0 && <small>{`${m.jobs.objectsUnderIt}: ${number(objects)}`}</small>}
      </>
    );
  }
  const record = decision?.action === "dismiss" ? decision : cases.record(item.record);
  if (!record) return null;
  return (
    <>
      <a href={caseHref(record)}>
        <Key text={Buffer.isBuffer(record.key) ? keyText(record.key) : record.key} />
      </a>
      <small class="topic">{record.topic}</small>
    </>
  );
}

function Extension({ item, until }: { item: Item; until: string }) {
  const { day } = useWords();
  const old = useVisit().decisions.get(item.decision ?? "");
  return old && "until" in old ? <div>{`${day(old.until)} → ${day(until)}`}</div> : null;
}

/** A preview begins with what will be sent, and a result with what went wrong. */
const resultsOf = ({ state }: Run) => (state === "planned" ? RESULTS : RESULTS.toReversed());

export function Items({ job }: { job: Job<ActionRequest> }) {
  const { m, number } = useWords();
  const visit = useVisit();
  const isUpload = job.request.action === "import";
  const head = [
    ...(isUpload ? [`#${m.jobs.row}`] : []),
    m.labels.scope,
    m.report.columns.change,
    m.report.note,
  ];
  return (
    <>
      {resultsOf(job).map((result) => {
        const count = job.counts[result] ?? 0;
        if (count === 0) return null;
        return (
          <Card title={`${m.jobs.results[result]} (${number(count)})`}>
            <Table head={head} isStacked>
              {[...visit.jobs.items(job, result, PAGE_SIZE)].map((item) => (
                <tr>
                  {isUpload && <td class="number">{rowsText(item)}</td>}
                  <td>
                    <About item={item} />
                  </td>
                  <td>
                    <Changes item={item} />
                    {job.request.action === "extend" && <Extension item={item} until={job.request.until} />}
                  </td>
                  <td>
                    <Remarks job={job} item={item} />
                  </td>
                </tr>
              ))}
            </Table>
            {count > PAGE_SIZE && (
              <p class="more">
                {m.jobs.firstItems(PAGE_SIZE)}{" "}
                <a href={`/jobs/${job.request.id}/export`} download>
                  {m.jobs.exportAll}
                </a>
              </p>
            )}
          </Card>
        );
      })}
    </>
  );
}

export function itemSheet(job: Job<ActionRequest>, view: StoreView, words: Words): Sheet {
  const { m } = words;
  const { partition, offset, key, change } = m.report.columns;
  function* rows(): Generator<Cell[]> {
    for (const result of resultsOf(job))
      for (const item of view.jobs.items(job, result, -1)) {
        const record = view.cases.record(item.record);
        yield [
          m.jobs.results[result],
          ...[record?.topic, record?.partition, record?.offset],
          (record?.key && keyText(record.key)) ?? item.decision ?? undefined,
          rowsText(item),
          changesOf(item)
            .map(({ from, to }) => `"${from}" → "${to}"`)
            .join(", "),
          remarksOn(job, item, view, words).join(" "),
        ];
      }
  }
  const result = m.jobs.resultColumn;
  return {
    name: result,
    head: [result, m.labels.topic, partition, offset, key, m.jobs.rowColumn, change, m.report.note],
    rows: rows(),
  };
}
