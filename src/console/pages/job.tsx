/** One action: its preview, its progress and its result. The address stays the same, so a closed tab loses nothing. */
import { Hono } from "hono";
import { printable } from "../../report/text.ts";
import { download } from "../download.ts";
import { type Job, RESULTS } from "../store/jobs.ts";
import { type Call, type Env, Refusal } from "../visit.ts";
import { Items, itemSheet, RESULT_NAMES } from "./job-items.tsx";
import { page } from "./layout.tsx";
import { LogHeading } from "./log.tsx";
import {
  Change,
  Empty,
  Facts,
  FaultyValue,
  Heading,
  Kind,
  Notice,
  Prose,
  sentenceOf,
  Table,
  Tag,
} from "./parts.tsx";
import { ProgressBar } from "./status.tsx";
import { ACTIONS } from "./terms.ts";
import { useVisit, useWords, WORDS } from "./view.ts";

const MOST_LISTED = 200;
const TONES: Partial<Record<string, string>> = {
  ready: "ready",
  decidable: "ready",
  sent: "ready",
  decided: "ready",
};

function Counts({ job }: { job: Job }) {
  const { say, number } = useWords();
  return (
    <span class="tags">
      {RESULTS.filter((result) => job.counts[result]).map((result) => (
        <Tag
          tone={TONES[result] ?? "waived"}
        >{`${say(RESULT_NAMES[result])}: ${number(job.counts[result] ?? 0)}`}</Tag>
      ))}
    </span>
  );
}

function Asked({ job: { request, at, startedAt } }: { job: Job }) {
  const { t, day, time, captions, language } = useWords();
  const { worklist } = useVisit();
  const changes = Object.entries("to" in request ? request.to : {}).map(([task, to]) => (
    <div>
      <Change from={worklist.findingOf(Number(task), language)?.value ?? "…"} to={to} />
    </div>
  ));
  const waived = ("tasks" in request ? request.tasks : []).flatMap((task) => {
    const finding = worklist.findingOf(task, language);
    return finding ? (
      <div>
        <FaultyValue finding={finding} /> <Kind finding={finding} />
      </div>
    ) : (
      []
    );
  });
  const reach = {
    objects: t("the chosen objects only", "nur die gewählten Objekte"),
    everywhere: t("the value wherever it stands", "den Wert, wo immer er steht"),
  };
  return (
    <Facts
      pairs={[
        [t("File", "Datei"), "name" in request && request.name],
        [t("Faults", "Fehler"), waived.length > 0 && waived],
        [captions.columns.change, changes.length > 0 && changes],
        [
          t("Assign to", "Zuweisen an"),
          "assignee" in request && (request.assignee || t("nobody", "niemand")),
        ],
        [t("It holds for", "Gilt für"), "reach" in request && reach[request.reach]],
        [captions.columns.until, "until" in request && day(request.until)],
        [
          request.action === "comment" ? t("Comment", "Kommentar") : t("Reason", "Grund"),
          request.reason && <Prose text={request.reason} />,
        ],
        [t("By", "Von"), `${request.by}, ${time(startedAt ?? at)}`],
      ]}
    />
  );
}

function Waiting({ id }: { id: string }) {
  const { t } = useWords();
  const { job, progress } = useVisit().state;
  return (
    <>
      <p>
        {job === id
          ? t("The console is working on it.", "Die Konsole arbeitet daran.")
          : t(
              "It waits until the console has finished what it is doing.",
              "Die Aktion wartet, bis die Konsole mit ihrer laufenden Arbeit fertig ist.",
            )}{" "}
        {t(
          "You may close this tab, and find the action again in the log.",
          "Sie können diesen Tab schließen und finden die Aktion im Protokoll wieder.",
        )}
      </p>
      <ProgressBar progress={progress} />
    </>
  );
}

function Outcome({ job }: { job: Job }) {
  const { t, say, number } = useWords();
  const { mayAct } = useVisit();
  const { state, failure, counts, request } = job;
  const back = (label: string, isFirst = false) => (
    <a class={isFirst ? "button primary" : "button"} href={request.back}>
      {label}
    </a>
  );
  if (state === "planned")
    return (
      <form class="buttons" method="post" action={`/jobs/${request.id}/confirm`}>
        {counts.acting ? (
          mayAct && (
            <button type="submit" class="primary">
              {t(`Confirm for ${number(counts.acting)}`, `Für ${number(counts.acting)} ausführen`)}
            </button>
          )
        ) : (
          <strong>{t("There is nothing to do.", "Es gibt nichts auszuführen.")}</strong>
        )}
        {back(counts.acting ? t("Cancel", "Abbrechen") : t("Back", "Zurück"))}
        <span class="quiet">{t("Nothing has been changed yet.", "Bisher wurde nichts geändert.")}</span>
      </form>
    );
  const why = failure && sentenceOf(say(failure));
  const notices = {
    failed: t("Nothing was changed.", "Es wurde nichts geändert."),
    interrupted: t(
      "The action was interrupted. What it did will show here as soon as the console has read Kafka again.",
      "Die Aktion wurde unterbrochen. Was sie getan hat, steht hier, sobald die Konsole Kafka wieder gelesen hat.",
    ),
    stopped: t(
      "The action was interrupted. Below is what Kafka shows of it. Start it again for the rest: nothing is sent twice.",
      "Die Aktion wurde unterbrochen. Unten steht, was Kafka davon zeigt. Starten Sie sie für den Rest erneut; nichts wird doppelt gesendet.",
    ),
  };
  return (
    <>
      {state in notices && (
        <Notice tone={state === "failed" ? "bad" : "warning"}>
          <strong>{why}</strong> {notices[state as keyof typeof notices]}
        </Notice>
      )}
      <div class="buttons">{back(state === "done" ? t("Go on", "Weiter") : t("Back", "Zurück"), true)}</div>
    </>
  );
}

function JobPage({ id, job }: { id: string; job: Job | undefined }) {
  const { t, say } = useWords();
  const isBusy =
    !job ||
    ["planning", "running"].includes(job.state) ||
    useVisit().services.follower.waitingFor(id) === "confirm";
  const isPreview = !job || (job.startedAt === null && !isBusy) || job.state === "planning";
  const hasItems = job !== undefined && !isBusy && ["planned", "done", "stopped"].includes(job.state);
  const stage = isPreview
    ? t("Preview", "Vorschau")
    : isBusy
      ? t("Under way", "In Arbeit")
      : t("Result", "Ergebnis");
  return (
    <div class="stack" id="job" data-live="always">
      <Heading title={job ? `${stage}: ${say(ACTIONS[job.request.action])}` : stage} />
      <section class="card summary">
        {job && <Asked job={job} />}
        {hasItems && <Counts job={job} />}
        {job && !isBusy ? <Outcome job={job} /> : <Waiting id={id} />}
      </section>
      {hasItems && <Items job={job} />}
    </div>
  );
}

function JobList() {
  const { t, say, time } = useWords();
  const all = useVisit().jobs.inStates(["running", "interrupted", "stopped", "done", "planned"], MOST_LISTED);
  const states: Partial<Record<Job["state"], string>> = {
    planned: t("only a preview", "nur Vorschau"),
    running: t("under way", "in Arbeit"),
    done: t("done", "ausgeführt"),
  };
  return (
    <div class="stack">
      <LogHeading />
      <section class="card" id="jobs" data-live>
        {all.length === 0 ? (
          <Empty>
            {t(
              "This console has on record no action from the last 30 days.",
              "Diese Konsole hat aus den letzten 30 Tagen keine Aktion verzeichnet.",
            )}
          </Empty>
        ) : (
          <Table
            head={[
              t("When and who", "Wann und wer"),
              t("Action", "Aktion"),
              t("Result", "Ergebnis"),
              t("Reason", "Grund"),
            ]}
          >
            {all.map((job) => (
              <tr>
                <td class="date">
                  {time(job.startedAt ?? job.at)}
                  <small>{printable(job.request.by)}</small>
                </td>
                <td class="name">
                  <a href={`/jobs/${job.request.id}`}>{say(ACTIONS[job.request.action])}</a>
                  <small>{states[job.state] ?? t("interrupted", "unterbrochen")}</small>
                </td>
                <td>{["done", "stopped"].includes(job.state) && <Counts job={job} />}</td>
                <td>
                  <Prose text={job.request.reason} />
                </td>
              </tr>
            ))}
          </Table>
        )}
      </section>
    </div>
  );
}

const UNKNOWN = {
  en: "The console has no such action on record. If it was restarted before it came to this one, nothing was changed; the log shows every decision.",
  de: "Die Konsole hat keine solche Aktion verzeichnet. Wurde sie neu gestartet, bevor sie dazu kam, ist nichts geändert worden; das Protokoll zeigt jede Entscheidung.",
};

const titled = (c: Call) => ({ title: WORDS[c.var.language].t("Action", "Aktion"), screen: "log" }) as const;

export const jobs = new Hono<Env>()
  .get("/jobs", (c) => page(c, titled(c), <JobList />))
  .get("/jobs/:id", (c) => {
    const id = c.req.param("id");
    const job = c.var.visit.jobs.get(id);
    if (!job && !c.var.visit.services.follower.waitingFor(id)) throw new Refusal(UNKNOWN, 404);
    return page(c, { title: titled(c).title }, <JobPage id={id} job={job} />);
  })
  .get("/jobs/:id/export", (c) => {
    const job = c.var.visit.jobs.get(c.req.param("id"));
    if (!job) throw new Refusal(UNKNOWN, 404);
    const words = WORDS[c.var.language];
    return download(c, words.t("result.xlsx", "ergebnis.xlsx"), (picture) => [
      itemSheet(job, picture, words),
    ]);
  });
