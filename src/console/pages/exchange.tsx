/** The screen of export and import: a workbook for each sender, and the filled-in one that comes back. */
import { Hono } from "hono";
import type { CaseFilter } from "../../cases/model/filter.ts";
import { sizeOf } from "../../cases/service.ts";
import { Refusal } from "../../http/refusal.ts";
import { sentence } from "../../messages/messages.ts";
import { printable } from "../../messages/printable.ts";
import { timeText } from "../../report/dates.ts";
import { filesFor } from "../../report/senders.ts";
import { workbookTables } from "../../report/sheet.ts";
import { germanDay } from "../../rules/german-time.ts";
import { caseFilterIn, casesHref, filterQuery, href, isFiltered } from "../address.ts";
import { download } from "../download.ts";
import type { Call, Env } from "../visit.ts";
import { Closing, SendingOptions } from "./forms.tsx";
import { page } from "./layout.tsx";
import { countsBy, NoCases } from "./lists.tsx";
import { Card, Empty, Field, Heading, Table } from "./parts.tsx";
import { useVisit, useWords, WORDS } from "./view.ts";

/** A case may take several rows, of which a sheet has a million. */
const MOST_CASES = 500_000;
const MOST_SENDERS = 500;

function Export() {
  const { m, number } = useWords();
  const groups = useVisit().cases.query({ status: "open" }).groups();
  const senders = countsBy(groups, ({ sender }) => sender);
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
          aria-label={`${m.exchange.download}: ${printable(title)}`}
        >
          {m.exchange.download}
        </a>
      </td>
    </tr>
  );
  return (
    <div id="senders" data-live>
      <Card title={m.exchange.exportTitle}>
        <p class="quiet">{m.exchange.exportHint(m.report.columns.corrected)}</p>
        {senders.length === 0 ? (
          <NoCases isFiltered={false} />
        ) : (
          <Table isStacked head={[m.report.columns.sender, `#${m.report.openCases}`, m.exchange.workbook]}>
            {senders
              .slice(0, MOST_SENDERS)
              .map(([sender, count]) => row(sender || m.report.noSender, count, { sender }))}
            {senders.length > 1 && row(m.exchange.allSenders, sizeOf(groups), {})}
          </Table>
        )}
      </Card>
    </div>
  );
}

function Import() {
  const { m, number } = useWords();
  const { mayAct, services } = useVisit();
  const { uploadBytes } = services.follower.setup.config.console;
  const limit = `${number(Math.floor((10 * uploadBytes) / 2 ** 20) / 10)} MiB`;
  return (
    <Card title={m.exchange.importTitle}>
      {mayAct ? (
        <form class="action" method="post" action="/import" enctype="multipart/form-data">
          <p class="quiet">{m.exchange.importHint}</p>
          <Field label={m.labels.file} hint={m.exchange.fileHint(limit)}>
            <input
              type="file"
              name="file"
              accept=".xlsx,.csv"
              data-most={uploadBytes}
              data-too-large={m.exchange.fileTooLarge(limit)}
              required
            />
          </Field>
          <SendingOptions withKey />
          <Closing action="import" back="/exchange" />
        </form>
      ) : (
        <Empty>{m.exchange.mayNotImport}</Empty>
      )}
    </Card>
  );
}

function exportCases(c: Call): Response {
  const { language, cases, services, read, isCurrent } = c.var.visit;
  const filter = caseFilterIn(c.req.query());
  if (cases.query(filter).count() > MOST_CASES)
    throw new Refusal((m) => m.refusals.tooManyToExport(MOST_CASES));
  const sender = filter.sender === undefined ? undefined : filter.sender || null;
  const stem = `${WORDS[language].m.exchange.fileStem}-${germanDay(Date.now())}`;
  const name =
    sender === undefined
      ? `${stem}.xlsx`
      : (filesFor(`${stem}-{sender}.xlsx`, [sender], language).get(sender) ?? "");
  const at = read?.at ?? 0;
  const notes = [
    ...(isFiltered({ ...filter, sender: undefined }) ? [sentence((m) => m.report.filtersWereSet)] : []),
    ...(isCurrent ? [] : [sentence((m, language) => m.exchange.lastRead(timeText(at, language)))]),
  ];
  return download(c, name, ({ cases: own }) =>
    workbookTables({
      subjects: filter.topic === undefined ? (read?.inputs ?? []) : [filter.topic],
      cases: own.cases(own.records(own.query(filter).byAge("oldest")), language),
      contextNames: [...new Set(services.follower.setup.config.routes.flatMap(({ context }) => context))],
      hasReferences: own.references !== undefined,
      caseCounts: { unread: read?.unread ?? 0 },
      ...{ notes, language, sender, madeAt: Date.now() },
    }),
  );
}

export const exchange = new Hono<Env>().get("/export", exportCases).get("/exchange", (c) => {
  const title = WORDS[c.var.language].m.labels.exportAndImport;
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
