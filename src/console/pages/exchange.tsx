/** The screen of export and import: a workbook for each sender, and the filled-in one that comes back. */
import { Hono } from "hono";
import { de, en } from "../../identifiers/wording/sentence.ts";
import { timeText } from "../../report/dates.ts";
import { filesFor } from "../../report/senders.ts";
import { workbookTables } from "../../report/sheet.ts";
import { printable } from "../../report/text.ts";
import { germanDay } from "../../rules/german-time.ts";
import { caseFilterIn, casesHref, filterQuery, href } from "../address.ts";
import { download } from "../download.ts";
import { type CaseFilter, casesIn } from "../store/worklist.ts";
import { type Call, type Env, Refusal } from "../visit.ts";
import { Closing, SendingOptions } from "./forms.tsx";
import { page } from "./layout.tsx";
import { countsBy, NoCases } from "./lists.tsx";
import { Card, Empty, Field, Heading, Table } from "./parts.tsx";
import { useVisit, useWords, WORDS } from "./view.ts";

/** A case may take several rows, of which a sheet has a million. */
const MOST_CASES = 500_000;
const MOST_SENDERS = 500;

function Export() {
  const { t, captions, number } = useWords();
  const shapes = useVisit().worklist.shapes({ status: "open" });
  const senders = countsBy(shapes, ({ sender }) => sender);
  const row = (title: string, count: number, filter: CaseFilter) => (
    <tr>
      <td>
        <a href={casesHref(filter)}>{printable(title)}</a>
      </td>
      <td class="number">{number(count)}</td>
      <td>
        <a
          href={href("/export", filterQuery({ status: "open", ...filter }))}
          download
          aria-label={`${t("Download", "Herunterladen")}: ${printable(title)}`}
        >
          {t("Download", "Herunterladen")}
        </a>
      </td>
    </tr>
  );
  return (
    <div id="senders" data-live>
      <Card title={t("1. Export the open cases", "1. Offene Fälle exportieren")}>
        <p class="quiet">
          {t(
            `A sender's workbook holds only that sender's cases, so it can be passed on. It has an empty column "${captions.columns.corrected}" for the correct values.`,
            `Die Arbeitsmappe eines Absenders enthält nur dessen Fälle und kann daher weitergegeben werden. Für die richtigen Werte hat sie die leere Spalte "${captions.columns.corrected}".`,
          )}
        </p>
        {senders.length === 0 ? (
          <NoCases isFiltered={false} />
        ) : (
          <Table head={[captions.columns.sender, `#${captions.openCases}`, t("Workbook", "Arbeitsmappe")]}>
            {senders
              .slice(0, MOST_SENDERS)
              .map(([sender, count]) => row(sender || captions.noSender, count, { sender }))}
            {senders.length > 1 &&
              row(t("All senders together", "Alle Absender zusammen"), casesIn(shapes), {})}
          </Table>
        )}
      </Card>
    </div>
  );
}

function Import() {
  const { t, number } = useWords();
  const { mayAct, services } = useVisit();
  const { uploadBytes } = services.follower.setup.config.console;
  const limit = `${number(Math.floor((10 * uploadBytes) / 2 ** 20) / 10)} MiB`;
  return (
    <Card title={t("2. Import the filled-in workbook", "2. Ausgefüllte Arbeitsmappe importieren")}>
      {mayAct ? (
        <form class="action" method="post" action="/import" enctype="multipart/form-data">
          <p class="quiet">
            {t(
              "Each filled-in value is checked, and its held-back record is sent with it. That holds for this one record: later ones stay as the source sends them.",
              "Jeder eingetragene Wert wird geprüft, und sein zurückgehaltener Datensatz wird damit gesendet. Das gilt für diesen einen Datensatz; spätere bleiben, wie die Quelle sie sendet.",
            )}
          </p>
          <Field
            label={t("File", "Datei")}
            hint={t(`XLSX or CSV, up to ${limit}.`, `XLSX oder CSV, bis ${limit}.`)}
          >
            <input
              type="file"
              name="file"
              accept=".xlsx,.csv"
              data-most={uploadBytes}
              data-too-large={t(
                `The file is larger than the limit of ${limit}.`,
                `Die Datei ist größer als die Grenze von ${limit}.`,
              )}
              required
            />
          </Field>
          <SendingOptions withKey />
          <Closing action="import" back="/exchange" />
        </form>
      ) : (
        <Empty>
          {t(
            "You cannot import here, since that sends records.",
            "Sie können hier nicht importieren, denn das sendet Datensätze.",
          )}
        </Empty>
      )}
    </Card>
  );
}

function exportCases(c: Call): Response {
  const { language, worklist, services, read, isCurrent } = c.var.visit;
  const filter = caseFilterIn(c.req.query());
  if (worklist.count(filter) > MOST_CASES)
    throw new Refusal({
      en: en`A workbook takes up to ${MOST_CASES} cases. Narrow the filters.`,
      de: de`Eine Arbeitsmappe fasst bis zu ${MOST_CASES} Fälle. Engen Sie die Filter ein.`,
    });
  const sender = filter.sender === undefined ? undefined : filter.sender || null;
  const stem = `${WORDS[language].t("cases", "faelle")}-${germanDay(Date.now())}`;
  const name =
    sender === undefined
      ? `${stem}.xlsx`
      : (filesFor(`${stem}-{sender}.xlsx`, [sender], language).get(sender) ?? "");
  const isFiltered = Object.values(filterQuery({ ...filter, sender: undefined })).some(
    (value) => value !== undefined,
  );
  const at = read?.at ?? 0;
  const notes = [
    ...(isFiltered
      ? [
          {
            en: "Filters were set, so there may be more.",
            de: "Es waren Filter gesetzt; es kann also mehr geben.",
          },
        ]
      : []),
    ...(isCurrent
      ? []
      : [
          {
            en: `Kafka was last read at ${timeText(at, "en")}.`,
            de: `Kafka wurde zuletzt am ${timeText(at, "de")} gelesen.`,
          },
        ]),
  ];
  return download(c, name, ({ worklist: own }) =>
    workbookTables({
      subjects: filter.topic === undefined ? (read?.inputs ?? []) : [filter.topic],
      cases: own.works(own.incidents(filter, "oldest", -1), language),
      contextNames: [...new Set(services.follower.setup.config.routes.flatMap(({ context }) => context))],
      hasReferences: own.hints.areKept,
      standing: { unread: read?.unread ?? 0 },
      ...{ notes, language, sender, madeAt: Date.now() },
    }),
  );
}

export const exchange = new Hono<Env>().get("/export", exportCases).get("/exchange", (c) => {
  const title = WORDS[c.var.language].t("Export and import", "Export und Import");
  return page(
    c,
    { title, screen: "exchange" },
    <div class="stack">
      <Heading title={title} />
      <div class="columns">
        <Export />
        <Import />
      </div>
    </div>,
  );
});
