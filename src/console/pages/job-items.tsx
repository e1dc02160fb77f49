/** The items of a job, on its page and as a sheet. */
import { keyText } from "../../cases/case.ts";
import { isError } from "../../cases/judged.ts";
import { asBuffer } from "../../cases/store/database.ts";
import { inLanguage } from "../../cases/wording.ts";
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import type { Cell, Table as Sheet } from "../../report/table.ts";
import { printable } from "../../report/text.ts";
import { caseHref } from "../address.ts";
import { type Item, type Job, RESULTS, type Result } from "../store/jobs.ts";
import type { Picture } from "../visit.ts";
import { Scope, Subject } from "./decisions.tsx";
import { Card, Change, Key, PAGE_SIZE, sentenceOf, Table } from "./parts.tsx";
import { useVisit, useWords, type Words } from "./view.ts";

const both = (en: string, de: string): Sentence => ({ en, de });

export const RESULT_NAMES: Record<Result, Sentence> = {
  ready: both("Will be sent", "Wird gesendet"),
  decidable: both("Will be recorded", "Wird gespeichert"),
  sent: both("Sent", "Gesendet"),
  decided: both("Recorded", "Gespeichert"),
  undone: both("Not done", "Nicht ausgeführt"),
  faulty: both("Still faulty", "Weiter fehlerhaft"),
  refused: both("Refused", "Abgelehnt"),
  superseded: both("Superseded", "Überholt"),
  changed: both("Changed meanwhile", "Inzwischen geändert"),
};

function remarksOn(
  job: Job,
  item: Item,
  { decisions, store }: Picture,
  { t, say, language }: Words,
): string[] {
  const { result, acts, decision, details } = item;
  const { reason, findings = [], mayBeForced, keepsFaultyKey, isForced } = details;
  const isRecorded = decision !== null && decisions.get(decision) !== undefined;
  const isUnsent = !["ready", "decidable", "sent", "decided"].includes(result);
  const remarks = [
    result === "changed" &&
      t(
        "Someone has decided on this case, or a new record has come, since you looked at it. It is left as it is.",
        "Seit Sie den Fall gesehen haben, hat jemand darüber entschieden, oder ein neuer Datensatz ist gekommen. Er bleibt, wie er ist.",
      ),
    reason && say(reason),
    ...findings
      .filter(isError)
      .map((one) => `${one.path ?? ""} "${one.value ?? ""}": ${inLanguage(one, language).message}`),
    mayBeForced &&
      t(
        '"More options" in the form can send it all the same.',
        'Unter "Weitere Optionen" im Formular lässt er sich trotzdem senden.',
      ),
    job.request.action === "correct" &&
      job.request.reach === "objects" &&
      !isUnsent &&
      store.incidents.byId(item.incident ?? 0)?.key === null &&
      t(
        "It has no key, so only this record is changed, and no later one.",
        "Er hat keinen Schlüssel; daher wird nur dieser Datensatz geändert und kein späterer.",
      ),
    isForced && t("It is forced: newer data may exist.", "Erzwungen: Es kann neuere Daten geben."),
    keepsFaultyKey && t("Its key stays the faulty value.", "Sein Schlüssel bleibt der fehlerhafte Wert."),
    isUnsent &&
      job.state === "planned" &&
      acts === 1 &&
      t("The decision will be recorded all the same.", "Die Entscheidung wird trotzdem gespeichert."),
    isUnsent && isRecorded && t("The decision was recorded.", "Die Entscheidung wurde gespeichert."),
  ];
  return remarks.flatMap((remark) => remark || []);
}

const rowsText = ({ details: { fixes = [] } }: Item) => fixes.map(({ line }) => line).join(", ");

/** What is or would be changed. A row of an upload shows what it asked for, even if that is refused. */
const changesOf = ({ result, details: { repairs = [], fixes = [] } }: Item) =>
  repairs.length > 0 && result !== "faulty"
    ? repairs
    : fixes.map(({ value, corrected }) => ({ from: value, to: corrected }));

function About({ item }: { item: Item }) {
  const { t, number } = useWords();
  const { store, decisions, inForce } = useVisit();
  const decision =
    item.target === null ? undefined : (inForce.get(item.target) ?? decisions.get(item.target));
  if (decision?.action === "waive" || decision?.action === "correct") {
    const objects = inForce.objectsUnder(decision.id);
    return (
      <>
        <Subject one={decision} /> <Scope one={decision} />
        {objects > 0 && <small>{`${t("Objects under it", "Objekte darunter")}: ${number(objects)}`}</small>}
      </>
    );
  }
  const record = decision?.action === "dismiss" ? decision : store.incidents.byId(item.incident ?? 0);
  if (!record) return null;
  return (
    <>
      <a href={caseHref(record)}>
        <Key text={record.key instanceof Uint8Array ? keyText(asBuffer(record.key)) : record.key} />
      </a>
      <small class="topic">{record.topic}</small>
    </>
  );
}

/** What went wrong comes first. */
export function Items({ job }: { job: Job }) {
  const words = useWords();
  const { t, say, number, captions } = words;
  const visit = useVisit();
  const isUpload = job.request.action === "import";
  const head = [
    ...(isUpload ? [`#${t("Row", "Zeile")}`] : []),
    t("For", "Für"),
    captions.columns.change,
    captions.note,
  ];
  return (
    <>
      {RESULTS.toReversed().map((result) => {
        const count = job.counts[result] ?? 0;
        if (count === 0) return null;
        return (
          <Card title={`${say(RESULT_NAMES[result])} (${number(count)})`}>
            <Table head={head}>
              {[...visit.jobs.items(job, result, PAGE_SIZE)].map((item) => (
                <tr>
                  {isUpload && <td class="number">{rowsText(item)}</td>}
                  <td>
                    <About item={item} />
                  </td>
                  <td>
                    {changesOf(item).map((change) => (
                      <div>
                        <Change {...change} />
                      </div>
                    ))}
                  </td>
                  <td>
                    {remarksOn(job, item, visit, words).map((remark) => (
                      <div>{remark.includes('": ') ? printable(remark) : sentenceOf(remark)}</div>
                    ))}
                  </td>
                </tr>
              ))}
            </Table>
            {count > PAGE_SIZE && (
              <p class="more">
                {t(`These are the first ${PAGE_SIZE}.`, `Das sind die ersten ${PAGE_SIZE}.`)}{" "}
                <a href={`/jobs/${job.request.id}/export`} download>
                  {t("Export them all", "Alle exportieren")}
                </a>
              </p>
            )}
          </Card>
        );
      })}
    </>
  );
}

export function itemSheet(job: Job, picture: Picture, words: Words): Sheet {
  const { t, say, captions } = words;
  const { topic, partition, offset, key, change } = captions.columns;
  function* rows(): Generator<Cell[]> {
    for (const result of RESULTS.toReversed())
      for (const item of picture.jobs.items(job, result, -1)) {
        const record = picture.store.incidents.byId(item.incident ?? 0);
        yield [
          say(RESULT_NAMES[result]),
          ...[record?.topic, record?.partition, record?.offset],
          (record?.key && keyText(asBuffer(record.key))) ?? item.target ?? undefined,
          rowsText(item),
          changesOf(item)
            .map(({ from, to }) => `"${from}" → "${to}"`)
            .join(", "),
          remarksOn(job, item, picture, words).join(" "),
        ];
      }
  }
  const result = t("result", "Ergebnis");
  return {
    name: result,
    head: [result, topic, partition, offset, key, t("row", "Zeile"), change, captions.note],
    rows: rows(),
  };
}
