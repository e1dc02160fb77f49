import { Hono } from "hono";
import { raw } from "hono/html";
import type { BacklogDay } from "../../cases/case.ts";
import { backlogChart } from "../../report/html/chart.ts";
import { printable } from "../../report/text.ts";
import type { Gaps } from "../../rules/coverage/coverage.ts";
import { configKey } from "../../rules/coverage/hints.ts";
import { fromGermanClock, germanDay } from "../../rules/german-time.ts";
import { casesHref, DAY_MS } from "../address.ts";
import { endsSoon, SOON_DAYS } from "../store/in-force.ts";
import { type CaseFilter, casesIn, type Shape } from "../store/worklist.ts";
import type { Env } from "../visit.ts";
import { page } from "./layout.tsx";
import { Bars, countsBy, NoCases, TaskTable, typesOf } from "./lists.tsx";
import { Card, Empty, Heading, Table, Tabs, Value } from "./parts.tsx";
import { NoDecisions } from "./status.tsx";
import { typeName } from "./terms.ts";
import { capitalised, useCall, useVisit, useWords, WORDS } from "./view.ts";

const SHOWN = 6;
const CHART_DAYS = 90;
const TREND_DAYS = 30;

const daysAgo = (days: number) => germanDay(Date.now() - days * DAY_MS);

function Figures({ shapes, backlog }: { shapes: readonly Shape[]; backlog: readonly BacklogDay[] }) {
  const { t, number, captions } = useWords();
  const open = shapes.filter(({ status }) => status === "open");
  const lately = backlog.filter(({ day }) => day > daysAgo(TREND_DAYS));
  const sum = (which: "opened" | "closed") => number(lately.reduce((all, day) => all + day[which], 0));
  const figures: [string, readonly Shape[], CaseFilter][] = [
    [captions.openCases, open, {}],
    ...(["missing", "stale", "forwarded"] as const).map((consequence): [string, Shape[], CaseFilter] => [
      captions.consequences[consequence],
      open.filter((shape) => shape.consequence === consequence),
      { consequence },
    ]),
    [captions.columns.ready, open.filter(({ isReady }) => isReady), { ready: true }],
    [captions.statuses.waived, shapes.filter(({ status }) => status === "waived"), { status: "waived" }],
  ];
  return (
    <div class="figures">
      {figures.map(([title, own, filter]) => (
        <a href={casesHref(filter)}>
          <b>{number(casesIn(own))}</b>
          {capitalised(title)}
        </a>
      ))}
      <div title={t("Cases opened and closed", "Eröffnete und geschlossene Fälle")}>
        <b>{`+${sum("opened")} −${sum("closed")}`}</b>
        {t(`In ${TREND_DAYS} days`, `In ${TREND_DAYS} Tagen`)}
      </div>
    </div>
  );
}

function Trend({ backlog }: { backlog: readonly BacklogDay[] }) {
  const { t, captions, language } = useWords();
  const isWhole = useCall().req.query("range") === "all";
  const quietDay = (day: string) => ({
    day,
    opened: 0,
    closed: 0,
    open: backlog.findLast((one) => one.day <= day)?.open ?? 0,
  });
  const [first, today] = [daysAgo(CHART_DAYS), daysAgo(0)];
  const days = isWhole ? backlog : backlog.filter(({ day }) => day >= first && day <= today);
  // The chart takes the last entry of a day, so these two only make it span the whole time.
  const shown = [...(isWhole ? [] : [quietDay(first)]), quietDay(today), ...days];
  const tabs = [
    [t(`${CHART_DAYS} days`, `${CHART_DAYS} Tage`), "/", !isWhole],
    [t("All", "Alles"), "/?range=all", isWhole],
  ] as const;
  return (
    <Card
      title={t("Open and waived cases over time", "Offene und geduldete Fälle im Verlauf")}
      aside={<Tabs label={captions.backlogOverTime} tabs={tabs} />}
    >
      {backlog.length === 0 ? (
        <Empty>
          {t(
            "What the console has read holds no case so far.",
            "Was die Konsole gelesen hat, enthält bisher keinen Fall.",
          )}
        </Empty>
      ) : (
        <div class="chart">{raw(backlogChart(shown, language))}</div>
      )}
    </Card>
  );
}

function Breakdown({ open }: { open: readonly Shape[] }) {
  const words = useWords();
  const { t, captions } = words;
  const { worklist } = useVisit();
  const startOf = (days: number) => fromGermanClock(Date.parse(daysAgo(days - 1)));
  const ages: [string, CaseFilter][] = [
    [t("Today", "Heute"), { from: startOf(1) }],
    [t("2 to 7 days", "2 bis 7 Tage"), { from: startOf(7), to: startOf(1) }],
    [t("8 to 30 days", "8 bis 30 Tage"), { from: startOf(30), to: startOf(7) }],
    [t("31 to 90 days", "31 bis 90 Tage"), { from: startOf(90), to: startOf(30) }],
    [t("Older", "Älter"), { to: startOf(90) }],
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
        {more > 0 && <p class="more">{t(`and ${more} more`, `und ${more} weitere`)}</p>}
      </>
    );
  };
  return (
    <div class="columns three">
      <Card title={captions.perType}>
        {bars(countsBy(open, typesOf), (type) => typeName(type, words), "type")}
      </Card>
      <Card title={captions.perSender}>
        {bars(
          countsBy(open, ({ sender }) => sender),
          (sender) => sender || captions.noSender,
          "sender",
        )}
      </Card>
      <Card title={t("By age", "Nach Alter")}>
        <Bars
          bars={ages.map(([title, filter]) => ({
            title,
            count: worklist.count({ status: "open", ...filter }),
            href: casesHref(filter),
          }))}
        />
      </Card>
    </div>
  );
}

function EndingSoon() {
  const { t, captions, day, number } = useWords();
  const { inForce } = useVisit();
  const [waivers, count] = [
    inForce.list("waive", SHOWN).filter(endsSoon),
    inForce.count("waive", "ending-soon"),
  ];
  return (
    <Card
      title={t("Waivers that end soon", "Duldungen, die bald enden")}
      aside={
        <a href="/standing">
          {count > SHOWN
            ? t(`All ${number(count)}`, `Alle ${number(count)}`)
            : t("All waivers", "Alle Duldungen")}
        </a>
      }
    >
      {waivers.length === 0 ? (
        <Empty>
          <NoDecisions>
            {t(
              `No waiver ends within ${SOON_DAYS} days.`,
              `In den nächsten ${SOON_DAYS} Tagen endet keine Duldung.`,
            )}
          </NoDecisions>
        </Empty>
      ) : (
        <Table
          head={[
            captions.columns.until,
            captions.columns.value,
            t("Reason", "Grund"),
            `#${t("Objects", "Objekte")}`,
          ]}
        >
          {waivers.map(({ until, value, reason, objects }) => (
            <tr>
              <td class="date">{day(until)}</td>
              <td>
                <Value text={value} />
              </td>
              <td>{printable(reason)}</td>
              <td class="number">{number(objects)}</td>
            </tr>
          ))}
        </Table>
      )}
    </Card>
  );
}

function Unchecked() {
  const words = useWords();
  const { t, captions } = words;
  const { store, read } = useVisit();
  const rows = (read?.inputs ?? []).flatMap((topic) => {
    const { unchecked = [], unmatched = [] } = store.note<Gaps>(`gaps ${topic}`) ?? {};
    return [
      ...unchecked.map(({ path, type, settings }) => ({
        ...{ topic, path },
        what: t(
          `Seems to hold a ${typeName(type, words)}. Add to the route:`,
          `Enthält wohl eine ${typeName(type, words)}. In der Route ergänzen:`,
        ),
        setting: `fields: { ${settings.map(([name, as]) => `${configKey(name)}: ${as}`).join(", ")} }`,
      })),
      ...unmatched.map(({ path }) => ({
        ...{ topic, path },
        what: t(
          "It is in the config, but no record has it.",
          "Steht in der Konfiguration, aber in keinem Datensatz.",
        ),
        setting: "",
      })),
    ];
  });
  return (
    <Card title={t("Fields that go unchecked", "Felder, die nicht geprüft werden")}>
      {rows.length === 0 ? (
        <Empty>
          {t(
            "A sample of the records shows no such field.",
            "Eine Stichprobe der Datensätze zeigt kein solches Feld.",
          )}
        </Empty>
      ) : (
        <Table head={[captions.columns.path, captions.note]}>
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
  const { t, time, language, number } = useWords();
  const { worklist, read } = useVisit();
  const [shapes, backlog] = [worklist.shapes({}), worklist.backlog()];
  const open = shapes.filter(({ status }) => status === "open");
  const tasks = worklist.tasks({ status: "open" }, SHOWN, language);
  const inputs = read?.inputs ?? [];
  const topics =
    inputs.length > SHOWN ? `${number(inputs.length)} ${t("topics", "Topics")}` : inputs.join(", ");
  return (
    <div id="overview" class="stack" data-live>
      <Heading
        title={t("Overview", "Übersicht")}
        lead={`${topics} · ${t("read to the end at", "zu Ende gelesen am")} ${time(read?.at ?? 0)}`}
      />
      <Figures shapes={shapes} backlog={backlog} />
      <Trend backlog={backlog} />
      {open.length > 0 ? (
        <Breakdown open={open} />
      ) : (
        <section class="card">
          <NoCases isFiltered={false} />
        </section>
      )}
      {tasks.length > 0 && (
        <Card
          title={t("The largest tasks", "Die größten Aufgaben")}
          aside={<a href="/tasks">{t("All tasks", "Alle Aufgaben")}</a>}
        >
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
  page(c, { title: WORDS[c.var.language].t("Overview", "Übersicht"), screen: "overview" }, <Overview />),
);
