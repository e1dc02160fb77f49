import { Hono } from "hono";
import { raw } from "hono/html";
import { endsSoon, SOON_DAYS } from "../../cases/model/decided.ts";
import type { CaseFilter } from "../../cases/model/filter.ts";
import { backlogWithin } from "../../cases/model/flow.ts";
import { type Group, sizeOf } from "../../cases/service.ts";
import { DAY_MS } from "../../http/case-filter.ts";
import { printable } from "../../messages/printable.ts";
import { backlogChart } from "../../report/html/chart.ts";
import { typeName } from "../../report/terms.ts";
import { configKey } from "../../rules/coverage/hints.ts";
import { fromGermanClock, germanDay } from "../../rules/german-time.ts";
import { casesHref } from "../address.ts";
import type { Env } from "../visit.ts";
import { Causes } from "./causes.tsx";
import { page } from "./layout.tsx";
import { Bars, countsBy, NoCases, TaskTable, typesOf } from "./lists.tsx";
import { Card, Empty, Heading, Table, Tabs, Value } from "./parts.tsx";
import { Interruptions, NoDecisions } from "./status.tsx";
import { capitalised, useCall, useVisit, useWords, WORDS } from "./view.ts";

const SHOWN = 6;
const CHART_DAYS = 90;

const daysAgo = (days: number) => germanDay(Date.now() - days * DAY_MS);

function Figures({ groups }: { groups: readonly Group[] }) {
  const { m, number } = useWords();
  const open = groups.filter(({ status }) => status === "open");
  const figures: [string, readonly Group[], CaseFilter][] = [
    [m.report.counted.openCases(sizeOf(open)), open, {}],
    ...(["missing", "stale", "forwarded"] as const).map((consequence): [string, Group[], CaseFilter] => [
      m.report.consequences[consequence],
      open.filter((group) => group.consequence === consequence),
      { consequence },
    ]),
    [m.report.columns.ready, open.filter(({ isReady }) => isReady), { ready: true }],
    [m.report.statuses.waived, groups.filter(({ status }) => status === "waived"), { status: "waived" }],
  ];
  return (
    <div class="figures">
      {figures.map(([title, own, filter]) => (
        <a href={casesHref(filter)}>
          <b>{number(sizeOf(own))}</b>
          {capitalised(title)}
        </a>
      ))}
    </div>
  );
}

function Trend({ groups }: { groups: readonly Group[] }) {
  const { m, language, number } = useWords();
  const backlog = useVisit().cases.backlog();
  const isWhole = useCall().req.query("range") === "all";
  const today = daysAgo(0);
  const shown = backlogWithin(backlog, { first: isWhole ? undefined : daysAgo(CHART_DAYS - 1), last: today });
  const [open = 0, waived = 0] = ["open", "waived"].map((which) =>
    sizeOf(groups.filter(({ status }) => status === which)),
  );
  // A case with no day, or with one in the future, is in the backlog today. The line has it from its start.
  const undated = open + waived - (shown.at(-1)?.open ?? 0);
  const days = shown.map((day) => ({ ...day, open: Math.max(0, day.open + undated) }));
  const sum = (which: "opened" | "closed") => number(days.reduce((all, day) => all + day[which], 0));
  const tabs = [
    [m.overview.lastDays(CHART_DAYS), "/", !isWhole],
    [m.overview.wholeTime, "/?range=all", isWhole],
  ] as const;
  return (
    <Card title={m.overview.chartTitle} aside={<Tabs label={m.report.backlogOverTime} tabs={tabs} />}>
      {backlog.length + groups.length === 0 ? (
        <Empty>{m.overview.noCaseSoFar}</Empty>
      ) : (
        <div class="chart">
          <p>
            {m.overview.backlogNow(number(open + waived), number(open), number(waived))}{" "}
            {m.overview.inChart(sum("opened"), sum("closed"))}
          </p>
          {raw(backlogChart(days, language))}
        </div>
      )}
    </Card>
  );
}

function Breakdown({ open }: { open: readonly Group[] }) {
  const words = useWords();
  const { m } = words;
  const { cases } = useVisit();
  const startOf = (days: number) => fromGermanClock(Date.parse(daysAgo(days - 1)));
  const ages: [string, CaseFilter][] = [
    [m.overview.ages.today, { from: startOf(1) }],
    [m.overview.ages.week, { from: startOf(7), to: startOf(1) }],
    [m.overview.ages.month, { from: startOf(30), to: startOf(7) }],
    [m.overview.ages.quarter, { from: startOf(90), to: startOf(30) }],
    [m.overview.ages.older, { to: startOf(90) }],
  ];
  const bars = (counts: [string, number][], titleOf: (name: string) => string, facet: "type" | "sender") => {
    const more = counts.length - SHOWN;
    return (
      <>
        <Bars
          bars={counts
            .slice(0, SHOWN)
            .map(([name, count]) => ({ title: titleOf(name), count, href: casesHref({ [facet]: name }) }))}
        />
        {more > 0 && <p class="more">{m.overview.andMore(more)}</p>}
      </>
    );
  };
  return (
    <div class="columns three">
      <Card title={m.report.perType}>
        {bars(countsBy(open, typesOf), (type) => typeName(type, words), "type")}
      </Card>
      <Card title={m.report.perSender}>
        {bars(
          countsBy(open, ({ sender }) => sender),
          (sender) => sender || m.report.noSender,
          "sender",
        )}
      </Card>
      <Card title={m.overview.byAge}>
        <Bars
          bars={ages.map(([title, filter]) => ({
            title,
            count: cases.query({ status: "open", ...filter }).count(),
            href: casesHref(filter),
          }))}
        />
      </Card>
    </div>
  );
}

function EndingSoon() {
  const { m, day, number } = useWords();
  const { inForce } = useVisit();
  const [waivers, count] = [
    inForce.list("waive", SHOWN).filter(endsSoon),
    inForce.count("waive", "ending-soon"),
  ];
  return (
    <Card
      title={m.overview.endingSoon}
      aside={
        <a href="/standing">
          {count > SHOWN ? m.overview.allEndingSoon(number(count)) : m.overview.allWaivers}
        </a>
      }
    >
      {waivers.length === 0 ? (
        <Empty>
          <NoDecisions>{m.overview.noneEndsSoon(SOON_DAYS)}</NoDecisions>
        </Empty>
      ) : (
        <Table
          isStacked
          head={[m.report.columns.until, m.report.columns.value, m.labels.reason, `#${m.overview.objects}`]}
        >
          {waivers.map(({ until, value, reason, objects }) => (
            <tr>
              <td class="date" data-label={m.report.columns.until}>
                {day(until)}
              </td>
              <td>
                <Value text={value} />
              </td>
              <td>{printable(reason)}</td>
              <td class="number" data-label={m.overview.objects}>
                {number(objects)}
              </td>
            </tr>
          ))}
        </Table>
      )}
    </Card>
  );
}

function Unchecked() {
  const words = useWords();
  const { m } = words;
  const { cases, read } = useVisit();
  const rows = (read?.inputs ?? []).flatMap((topic) => {
    const { unchecked, unmatched } = cases.uncheckedIn(topic);
    return [
      ...unchecked.map(({ path, type, settings }) => ({
        ...{ topic, path },
        what: m.overview.seemsToHold(typeName(type, words)),
        setting: `fields: { ${settings.map(([name, as]) => `${configKey(name)}: ${as}`).join(", ")} }`,
      })),
      ...unmatched.map(({ path }) => ({
        ...{ topic, path },
        what: m.overview.fieldInNoRecord,
        setting: "",
      })),
    ];
  });
  return (
    <Card title={m.overview.uncheckedFields}>
      {rows.length === 0 ? (
        <Empty>{m.overview.noUncheckedField}</Empty>
      ) : (
        <Table isStacked head={[m.period.field, m.report.note]}>
          {rows.map(({ topic, path, what, setting }) => (
            <tr>
              <td>
                {printable(path)}
                <small class="topic">{topic}</small>
              </td>
              <td>
                {what} {setting && <Value text={setting} />}
              </td>
            </tr>
          ))}
        </Table>
      )}
    </Card>
  );
}

function Overview() {
  const { m, time, language, number } = useWords();
  const { cases, read } = useVisit();
  const groups = cases.query({}).groups();
  const open = groups.filter(({ status }) => status === "open");
  const tasks = cases.sharedTasks({ status: "open" }, SHOWN, language);
  const inputs = read?.inputs ?? [];
  const topics = inputs.length > SHOWN ? `${number(inputs.length)} ${m.overview.topics}` : inputs.join(", ");
  return (
    <div id="overview" class="stack" data-live>
      <Heading title={m.labels.overview} lead={`${topics} · ${m.overview.readAt} ${time(read?.at ?? 0)}`} />
      <Interruptions />
      <Figures groups={groups} />
      <Causes filter={{ status: "open" }} most={SHOWN} />
      <Trend groups={groups} />
      {open.length > 0 ? (
        <Breakdown open={open} />
      ) : (
        <section class="card">
          <NoCases isFiltered={false} />
        </section>
      )}
      {tasks.length > 0 && (
        <Card title={m.overview.largestTasks} aside={<a href="/tasks">{m.overview.allTasks}</a>}>
          <TaskTable tasks={tasks} filter={{}} />
        </Card>
      )}
      <div class="columns">
        <EndingSoon />
        <Unchecked />
      </div>
    </div>
  );
}

export const overview = new Hono<Env>().get("/", (c) =>
  page(c, { title: WORDS[c.var.language].m.labels.overview, screen: "overview" }, <Overview />),
);
