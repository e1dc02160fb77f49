import { Hono } from "hono";
import type { Child } from "hono/jsx";
import { z } from "zod";
import type { CaseFilter } from "../../cases/model/filter.ts";
import { CASE_STATUSES } from "../../cases/model/statuses.ts";
import { NOBODY } from "../../http/case-filter.ts";
import { CAUSES_SHOWN } from "../../report/causes.ts";
import { taskMessage } from "../../report/tasks.ts";
import { codeName, typeName } from "../../report/terms.ts";
import {
  caseFilterIn,
  casesHref,
  filterQuery,
  filterText,
  href,
  isFiltered,
  pageNumber,
  parsed,
  periodQuery,
} from "../address.ts";
import { listingFor } from "../listing.ts";
import { type Env, nameOf } from "../visit.ts";
import { Causes } from "./causes.tsx";
import { page } from "./layout.tsx";
import { CaseRows, codesOf, countsBy, NoCases, pathsOf, TaskTable, typesOf, useOrder } from "./lists.tsx";
import {
  ActionButtons,
  Card,
  DayField,
  Empty,
  FaultyValue,
  Hidden,
  Kind,
  type Option,
  PAGE_SIZE,
  Pager,
  Select,
  sentenceOf,
  Tabs,
} from "./parts.tsx";
import { ownAddress, useCall, useVisit, useWords, WORDS } from "./view.ts";

const MOST_OPTIONS = 200;
const TASKS_SHOWN = 100;

const paging = z.object({ page: pageNumber, first: z.enum(["newest", "oldest"]).default("newest") });

function Filters({ filter }: { filter: CaseFilter }) {
  const words = useWords();
  const { m } = words;
  const { path } = useCall().req;
  const { cases } = useVisit();
  const query = filterQuery(filter);
  const groups = cases.query({ status: filter.status }).groups();
  const facet = (
    name: keyof typeof query,
    label: string,
    names: Parameters<typeof countsBy>[1],
    titleOf: (name: string) => string,
  ) => {
    const all = countsBy(groups, names);
    // Where there are too many, the other filters narrow them down before any is left out.
    const counts =
      all.length > MOST_OPTIONS
        ? countsBy(cases.query({ ...filter, [name]: undefined }).groups(), names)
        : all;
    const chosen = query[name] === undefined ? [] : [`${filter[name]}`];
    const options = [...new Set([...counts.slice(0, MOST_OPTIONS).map(([value]) => value), ...chosen])]
      .map((value): Option => [value || NOBODY, titleOf(value)])
      .sort(([, a], [, b]) => a.localeCompare(b, words.language));
    return (
      <Select
        label={label}
        name={name}
        chosen={query[name]}
        options={[["", m.labels.anyOption], ...options]}
      />
    );
  };
  const statuses = CASE_STATUSES.map((status): Option => [status, m.report.statuses[status]]);
  const consequences: Partial<Record<string, string>> = m.report.consequences;
  return (
    <form class="filters" action={path} autocomplete="off" data-at-once>
      <Hidden values={{ task: query.task, ready: query.ready, ...useOrder() }} />
      <Select
        label={m.report.columns.status}
        name="status"
        chosen={filter.status ?? "all"}
        options={[...statuses, ["all", m.labels.anyOption]]}
      />
      {facet(
        "topic",
        m.labels.topic,
        ({ topic }) => topic,
        (topic) => topic,
      )}
      {facet(
        "sender",
        m.report.columns.sender,
        ({ sender }) => sender,
        (sender) => sender || m.report.noSender,
      )}
      {facet("type", m.report.columns.type, typesOf, (type) => typeName(type, words))}
      {facet("path", m.period.field, pathsOf, (field) => field)}
      {facet("code", m.worklist.fault, codesOf, (code) => codeName(code, words))}
      {facet(
        "consequence",
        m.report.columns.consequence,
        ({ consequence }) => consequence || [],
        (name) => consequences[name] ?? name,
      )}
      {facet(
        "assignee",
        m.labels.assignedTo,
        ({ assignee }) => assignee,
        (name) => name || m.labels.nobody,
      )}
      <DayField label={m.worklist.sinceFrom} name="from" value={periodQuery(filter).from} />
      <DayField label={m.worklist.sinceTo} name="to" value={periodQuery(filter).to} />
      <button type="submit">{m.labels.applyFilters}</button>
    </form>
  );
}

function Frame({ filter, children }: { filter: CaseFilter; children?: Child }) {
  const { m } = useWords();
  const { path } = useCall().req;
  const [order, name] = [useOrder(), nameOf(useCall())];
  const ofTasks = { ...filterQuery({ ...filter, task: undefined }), ...order };
  const tabs = [
    [m.report.tasks, href("/tasks", ofTasks), path === "/tasks"],
    [m.report.caseList, casesHref(filter, order), path === "/cases"],
  ] as const;
  return (
    <div class="stack">
      <div class="heading beside">
        <h1>{m.labels.worklist}</h1>
        <Tabs label={m.labels.worklist} tabs={tabs} />
        {name && <a href={casesHref({ assignee: name }, order)}>{m.worklist.myCases}</a>}
        {filter.ready && <span class="tag ready">{m.report.columns.ready}</span>}
        {isFiltered(filter) && <a href={href(path, order)}>{m.labels.clearFilters}</a>}
      </div>
      <Filters filter={filter} />
      {children}
    </div>
  );
}

function Tasks({ filter }: { filter: CaseFilter }) {
  const { m, language } = useWords();
  const { cases } = useVisit();
  const tasks = cases.sharedTasks(filter, TASKS_SHOWN, language);
  if (cases.query(filter).count() === 0)
    return (
      <section class="card" id="tasks" data-live>
        <NoCases isFiltered={isFiltered(filter)} />
      </section>
    );
  return (
    <div class="stack" id="tasks" data-live>
      <Causes filter={filter} most={CAUSES_SHOWN} />
      <Card title={m.worklist.tasksTitle}>
        {tasks.length > 0 ? (
          <TaskTable tasks={tasks} filter={filter} />
        ) : (
          <Empty>{m.worklist.noSharedTask}</Empty>
        )}
        {tasks.length === TASKS_SHOWN && <p class="more">{m.worklist.largestTasks(TASKS_SHOWN)}</p>}
      </Card>
    </div>
  );
}

function Actions({ filter }: { filter: CaseFilter }) {
  const onOpen =
    (filter.status ?? "open") === "open"
      ? (["correct", "suggestions", "send", "waive", "dismiss"] as const)
      : [];
  const onSettled = filter.status === "open" ? [] : (["undo"] as const);
  return <ActionButtons actions={[...onOpen, ...onSettled, "assign", "comment"]} />;
}

function Cases({ filter, page, first }: { filter: CaseFilter } & z.output<typeof paging>) {
  const { m, language } = useWords();
  const { cases, mayAct, version } = useVisit();
  const count = cases.query(filter).count();
  const { rows, token, news } = listingFor(useCall(), filter, () =>
    cases.page(filter, first, language, PAGE_SIZE, (page - 1) * PAGE_SIZE),
  );
  const finding = filter.task === undefined ? undefined : cases.findingOf(filter.task, language);
  const query = filterQuery(filter);
  const other = first === "newest" ? "oldest" : "newest";
  return (
    <form
      class="card"
      id="cases"
      action="/act"
      data-live
      data-rows={token}
      data-news={news && (news.opened > 0 ? m.worklist.showNew(news.opened) : m.status.showChanges)}
      data-news-at={
        news && (!news.isHere || (news.opened > 0 && first === "newest" && page > 1))
          ? casesHref(filter)
          : undefined
      }
    >
      <Hidden values={{ seen: version, filter: filterText(filter), back: ownAddress(useCall()) }} />
      {finding && (
        <div class="task">
          <h2>
            <Kind finding={finding} /> <FaultyValue finding={finding} />
          </h2>
          <p>
            {sentenceOf(
              taskMessage({ cases: cases.query({ task: filter.task }).count(), finding }, language),
            )}
          </p>
        </div>
      )}
      {(count > 0 || rows.length > 0) && (
        <div class="toolbar">
          <strong data-chosen={m.labels.selectedCount} role="status">
            {count > 1 && mayAct ? `${m.worklist.allCases} ${m.labels.cases(count)}` : m.labels.cases(count)}
          </strong>
          {mayAct && <Actions filter={filter} />}
          <a href={href("/cases", { ...query, first: other })}>
            {other === "oldest" ? m.worklist.oldestFirst : m.worklist.newestFirst}
          </a>
          <a href={href("/export", query)} download>
            {m.labels.export}
          </a>
        </div>
      )}
      {rows.length > 0 && (
        <CaseRows rows={rows} filter={filter} canChoose={mayAct} list={ownAddress(useCall())} />
      )}
      {count === 0 && <NoCases isFiltered={isFiltered(filter)} />}
      <Pager path="/cases" query={{ ...query, first }} page={page} hasMore={page * PAGE_SIZE < count} />
    </form>
  );
}

export const worklist = new Hono<Env>().on("GET", ["/tasks", "/cases"], (c) => {
  const filter = caseFilterIn(c.req.query());
  const { m } = WORDS[c.var.language];
  const isTasks = c.req.path === "/tasks";
  return page(
    c,
    { title: isTasks ? m.report.tasks : m.report.caseList, screen: "worklist" },
    <Frame filter={filter}>
      {isTasks ? <Tasks filter={filter} /> : <Cases filter={filter} {...parsed(paging, c.req.query())} />}
    </Frame>,
  );
});
