/** How far the console can be trusted just now. Every page says so. */
import type { Child } from "hono/jsx";
import { caveatLines } from "../../report/standing.ts";
import { printable } from "../../report/text.ts";
import type { Progress } from "../follower/messages.ts";
import { hindrance } from "../submit.ts";
import { Notice } from "./parts.tsx";
import { ACTIONS } from "./terms.ts";
import { useCall, useVisit, useWords } from "./view.ts";

const INTERRUPTION_SHOWN_MS = 86_400_000;

export function Freshness() {
  const { t } = useWords();
  const { isCurrent, state } = useVisit();
  const [tone, text] = isCurrent
    ? ["good", t("Live", "Aktuell")]
    : state.failure
      ? ["bad", t("Cut off", "Getrennt")]
      : ["warning", t("Catching up", "Holt auf")];
  return (
    <span id="freshness" class={`freshness ${tone}`} data-live>
      {text}
    </span>
  );
}

export function ProgressBar({ progress }: { progress: Progress | undefined }) {
  const { t, number } = useWords();
  const steps = new Map([
    ["checking", t("Checking the cases", "Fälle werden geprüft")],
    ["judging", t("Judging the dead letters", "Dead Letter werden geprüft")],
    ["recording", t("Recording the decisions", "Entscheidungen werden gespeichert")],
    ["sending", t("Sending", "Wird gesendet")],
    ["listing", t("Listing the cases", "Fälle werden aufgelistet")],
  ]);
  const { label = "", done, total } = progress ?? {};
  // No topic's name has a blank.
  const isTopic = /^\S+$/.test(label);
  const step =
    steps.get(label) ??
    (isTopic
      ? t(`Reading ${label}`, `${label} wird gelesen`)
      : label
        ? t("Working out the cases", "Fälle werden ermittelt")
        : t("Working", "In Arbeit"));
  const count =
    done === undefined
      ? ""
      : `: ${number(done)}${total === undefined ? "" : ` ${t("of", "von")} ${number(total)}`}`;
  return (
    <label class="progress">
      <progress max={total} value={total === undefined ? undefined : done} />
      {step + count}
    </label>
  );
}

function Age() {
  const { t, time, language } = useWords();
  const { read } = useVisit();
  if (!read) return null;
  const minutes = Math.round((Date.now() - read.at) / 60_000);
  const [count, unit] =
    minutes < 120 ? [minutes, "minute" as const] : [Math.round(minutes / 60), "hour" as const];
  const ago = minutes > 0 ? ` (${new Intl.RelativeTimeFormat(language).format(-count, unit)})` : "";
  return (
    <>
      {t(
        ` What you see is as of ${time(read.at)}${ago}.`,
        ` Sie sehen den Stand vom ${time(read.at)}${ago}.`,
      )}
    </>
  );
}

function Behind() {
  const { t } = useWords();
  const { state, read, isCurrent } = useVisit();
  const { failure, job, progress } = state;
  if (failure) {
    const cause = {
      kafka: t("Kafka cannot be reached.", "Kafka ist nicht erreichbar."),
      registry: t("The schema registry cannot be reached.", "Die Schema-Registry ist nicht erreichbar."),
      other: t("The console cannot read on.", "Die Konsole kann nicht weiterlesen."),
    }[failure.of];
    return (
      <Notice tone="bad">
        <strong>{cause}</strong>
        <Age />{" "}
        {t(
          "The console keeps trying, and takes no action meanwhile.",
          "Die Konsole versucht es weiter und führt so lange keine Aktion aus.",
        )}
        <small lang="en">{printable(failure.detail)}</small>
      </Notice>
    );
  }
  if (isCurrent || !read) return null;
  return (
    <Notice tone="warning">
      <strong>
        {job
          ? t("An action is under way.", "Eine Aktion läuft.")
          : t("The console is catching up.", "Die Konsole holt auf.")}
      </strong>
      <Age /> {job && <a href={`/jobs/${job}`}>{t("Show the action", "Aktion anzeigen")}</a>}
      {!job && progress && <ProgressBar progress={progress} />}
    </Notice>
  );
}

function Interruptions() {
  const { t, say, time } = useWords();
  const { path } = useCall().req;
  const stopped = useVisit()
    .jobs.inStates(["interrupted", "stopped"], 3)
    .filter(({ startedAt }) => (startedAt ?? 0) > Date.now() - INTERRUPTION_SHOWN_MS && path === "/");
  return (
    <>
      {stopped.map(({ request, startedAt }) => (
        <Notice tone="warning">
          {`${t("An action was interrupted", "Eine Aktion wurde unterbrochen")}: ${say(ACTIONS[request.action])}, ${printable(request.by)}, ${time(startedAt ?? 0)}. `}
          <a href={`/jobs/${request.id}`}>{t("See what was done", "Ansehen, was geschehen ist")}</a>
        </Notice>
      ))}
    </>
  );
}

export function Notices() {
  const { t, say, language } = useWords();
  const visit = useVisit();
  const readOnly = visit.user.role === "steward" && !visit.mayAct ? hindrance(visit) : undefined;
  const doubts = [
    ...visit.state.notices.map(say),
    ...caveatLines({ unread: visit.read?.unread ?? 0 }, language),
  ];
  return (
    <>
      <div id="lost" class="notice bad" role="alert" hidden>
        {t(
          "The console does not answer, so this page may be out of date.",
          "Die Konsole antwortet nicht; diese Seite kann also veraltet sein.",
        )}
      </div>
      <div id="notices" data-live>
        <Behind />
        {doubts.length > 0 && (
          <Notice tone="warning">
            <strong>{t("The picture may be incomplete.", "Das Bild kann unvollständig sein.")}</strong>
            {doubts.map((doubt) => (
              <small>{doubt}</small>
            ))}
          </Notice>
        )}
        <Interruptions />
        {readOnly && <Notice>{say(readOnly)}</Notice>}
      </div>
    </>
  );
}

/** Its children say that there is no such decision, which the console cannot know without their topic. */
export function NoDecisions({ children }: { children?: Child }) {
  const { t } = useWords();
  const unknown = t(
    "The console was given no topic of decisions, so it cannot tell what was decided.",
    "Der Konsole ist kein Topic mit Entscheidungen genannt; sie weiß daher nicht, was entschieden wurde.",
  );
  return <>{useVisit().services.follower.setup.config.decisions === undefined ? unknown : children}</>;
}

/** For an empty list: whether the console may say that there is nothing. */
export function useIsComplete(): boolean {
  const { isCurrent, read, state } = useVisit();
  return isCurrent && read?.unread === 0 && state.notices.length === 0;
}
