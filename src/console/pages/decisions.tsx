/** Decisions in words, for the log and for a case. */
import type { Decision } from "../../decisions/decision.ts";
import type { Logged } from "../../decisions/history.ts";
import { decisionWord } from "../../report/decisions/table.ts";
import { printable } from "../../report/text.ts";
import { caseHref } from "../address.ts";
import type { Standing } from "../store/in-force.ts";
import { Change, Key, Prose, Table, Tag, Value } from "./parts.tsx";
import { codeName, typeName } from "./terms.ts";
import { useVisit, useWords } from "./view.ts";

export function Subject({ one }: { one: Standing }) {
  const words = useWords();
  return (
    <>
      {one.action === "correct" ? <Change from={one.value} to={one.to} /> : <Value text={one.value} />}
      <small>
        {typeName(one.type, words)}
        {one.action === "waive" ? `: ${codeName(one.code, words)}` : one.path && `, ${printable(one.path)}`}
      </small>
    </>
  );
}

export function Scope({ one }: { one: Pick<Standing, "topic" | "key"> }) {
  const { t } = useWords();
  return (
    <>
      {one.key === undefined ? t("every object", "jedes Objekt") : <Key text={one.key} />}
      <small class="topic">{one.topic ?? t("in all topics", "in allen Topics")}</small>
    </>
  );
}

function ActionName({ decision }: { decision: Decision }) {
  const { t } = useWords();
  const names = {
    waive: t("Waiver", "Duldung"),
    correct: t("Correction", "Korrektur"),
    dismiss: t("Dismissal", "Verwerfung"),
    assign: t("Assignment", "Zuweisung"),
    comment: t("Comment", "Kommentar"),
    redrive: t("Sent", "Nachgesendet"),
    revoke: t("Revocation", "Widerruf"),
  };
  return <>{names[decision.action]}</>;
}

/** What it does, beyond its action and its scope. */
function What({ decision }: { decision: Decision }) {
  const { t, language } = useWords();
  const { decisions } = useVisit();
  switch (decision.action) {
    case "waive":
    case "correct":
      return <Subject one={decision} />;
    case "assign":
      return <>{`→ ${printable(decision.assignee ?? t("nobody", "niemand"))}`}</>;
    case "redrive":
      return (
        <>
          {decision.changes.map((change) => (
            <div>
              <Change {...change} />
            </div>
          ))}
          <small>
            {decisionWord(decision.sentAs, language) + (decision.forced ? t(", forced", ", erzwungen") : "")}
          </small>
        </>
      );
    case "revoke": {
      const ended = decisions.get(decision.revokes);
      if (!ended || ended.action === "revoke") return <>{decision.revokes}</>;
      return (
        <>
          <ActionName decision={ended} /> <What decision={ended} />
        </>
      );
    }
    default:
      return null;
  }
}

function Where({ decision }: { decision: Decision }) {
  const about = decision.action === "revoke" ? useVisit().decisions.get(decision.revokes) : decision;
  if (!about || about.action === "revoke") return null;
  if (!("offset" in about)) return <Scope one={about} />;
  return (
    <>
      <a href={caseHref(about)}>
        <Key text={about.key} />
      </a>
      <small class="topic">{about.topic}</small>
    </>
  );
}

function State({ decision, status }: Logged) {
  const { t, day, language } = useWords();
  if (!status) return null;
  const until =
    "until" in decision && status !== "revoked"
      ? ` ${status === "expired" ? t("on", "am") : t("until", "bis")} ${day(decision.until)}`
      : "";
  return (
    <Tag tone={status === "in-force" ? "ready" : undefined}>
      {decisionWord(status, language).replace("-", " ") + until}
    </Tag>
  );
}

/** Where a person gave no reason, the record repeats a word of its own. */
function Reason({ decision }: { decision: Decision }) {
  const { t } = useWords();
  const { reason, action } = decision;
  if (reason === action || (action === "redrive" && reason === decision.sentAs)) return null;
  const isReplacement = action === "revoke" && /^replaced by \w+-\w+$/.test(reason);
  return <Prose text={isReplacement ? t("replaced by a new one", "durch eine neue ersetzt") : reason} />;
}

export function DecisionTable({ log }: { log: readonly Logged[] }) {
  const { t, time } = useWords();
  return (
    <Table
      head={[
        t("When and who", "Wann und wer"),
        t("Decision", "Entscheidung"),
        t("What", "Was"),
        t("For", "Für"),
        t("Reason", "Grund"),
      ]}
    >
      {log.map((logged) => (
        <tr>
          <td class="date">
            {time(Date.parse(logged.decision.at))}
            <small>{printable(logged.decision.by)}</small>
          </td>
          <td class="name">
            <div>
              <ActionName decision={logged.decision} />
            </div>
            <State {...logged} />
          </td>
          <td>
            <What decision={logged.decision} />
          </td>
          <td>
            <Where decision={logged.decision} />
          </td>
          <td>
            <Reason decision={logged.decision} />
          </td>
        </tr>
      ))}
    </Table>
  );
}

export function DecisionList({ log }: { log: readonly Logged[] }) {
  const { time, t } = useWords();
  return (
    <ol class="timeline">
      {log.map((logged) => {
        const { decision, revocation } = logged;
        return (
          <li>
            <small>{`${time(Date.parse(decision.at))} · ${printable(decision.by)}`}</small>
            <div>
              <strong>
                <ActionName decision={decision} />
              </strong>{" "}
              <State {...logged} /> <What decision={decision} />
            </div>
            <Reason decision={decision} />
            {revocation && (
              <small>{`${t("Revoked", "Widerrufen")} ${time(Date.parse(revocation.at))} · ${printable(revocation.by)}`}</small>
            )}
          </li>
        );
      })}
    </ol>
  );
}
