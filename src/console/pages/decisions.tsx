/** Decisions in words, for the log and for a case. */

import type { Exemption, Logged } from "../../cases/model/decided.ts";
import type { Decision } from "../../decisions/decision.ts";
import { printable } from "../../messages/printable.ts";
import { decisionWord, isReplacement, reasonOf } from "../../report/decisions/table.ts";
import { codeName, typeName } from "../../report/terms.ts";
import { caseHref } from "../address.ts";
import { Change, Key, Prose, Table, Tag, Value } from "./parts.tsx";
import { useVisit, useWords } from "./view.ts";

export function Subject({ one }: { one: Exemption }) {
  const words = useWords();
  if (one.action === "repair")
    return (
      <>
        {one.code ? codeName(one.code, words) : words.m.log.everyRepair}
        <small>{one.path ? printable(one.path) : words.m.log.everyField}</small>
      </>
    );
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

export function Scope({ one }: { one: Pick<Exemption, "topic" | "key"> }) {
  const { m } = useWords();
  return (
    <>
      {one.key === undefined ? m.log.everyObject : <Key text={one.key} />}
      <small class="topic">{one.topic ?? m.log.inAllTopics}</small>
    </>
  );
}

function ActionName({ decision }: { decision: Decision }) {
  const { m } = useWords();
  if ("extends" in decision && decision.extends) return <>{m.log.extension}</>;
  return <>{isReplacement(decision) ? m.log.replacement : m.log.kinds[decision.action]}</>;
}

/** What it does, beyond its action and its scope. */
function What({ decision }: { decision: Decision }) {
  const { m, day, language } = useWords();
  const { decisions } = useVisit();
  switch (decision.action) {
    case "waive":
    case "correct":
    case "repair": {
      const old = decisions.get(decision.extends ?? "");
      return (
        <>
          <Subject one={decision} />
          {old && "until" in old && (
            <small>{`${m.log.kinds[old.action]}: ${day(old.until)} → ${day(decision.until)}`}</small>
          )}
        </>
      );
    }
    case "assign":
      return <>{`→ ${printable(decision.assignee ?? m.labels.nobody)}`}</>;
    case "redrive":
      return (
        <>
          {decision.changes.map((change) => (
            <div>
              <Change {...change} />
            </div>
          ))}
          <small>
            {decisionWord(decision.sentAs, language) + (decision.forced ? m.log.forcedSuffix : "")}
          </small>
          {decision.file && <small class="prose">{`${m.labels.file}: ${printable(decision.file)}`}</small>}
        </>
      );
    case "erase":
      return <>{m.erasure.positions(decision.records.length)}</>;
    case "revoke": {
      const ended = decisions.get(decision.revokes);
      if (!ended || ended.action === "revoke") return <>{decision.revokes}</>;
      return (
        <>
          {m.log.kinds[ended.action]} {"until" in ended && <Subject one={ended} />}
        </>
      );
    }
    default:
      return null;
  }
}

function Where({ decision }: { decision: Decision }) {
  const about = decision.action === "revoke" ? useVisit().decisions.get(decision.revokes) : decision;
  if (!about || about.action === "revoke" || about.action === "erase") return null;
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

/** Enough to tell it from the others that hold for a case. */
export function DecisionSummary({ decision }: { decision: Decision }) {
  const { m, day } = useWords();
  return (
    <>
      <strong>{m.log.kinds[decision.action]}</strong>{" "}
      {"until" in decision && (
        <>
          {`${m.labels.until} ${day(decision.until)}`} <Subject one={decision} />
          {decision.key === undefined && <small>{`${m.labels.scope} ${m.log.everyObject}`}</small>}
        </>
      )}
      <small>{`${day(Date.parse(decision.at))} · ${printable(decision.by)}`}</small>
    </>
  );
}

function State({ decision, status, revocation }: Logged) {
  const { m, day, language } = useWords();
  if (!status) return null;
  if (revocation && isReplacement(revocation)) return <Tag>{m.log.isReplaced}</Tag>;
  const until =
    "until" in decision && status !== "revoked"
      ? ` ${status === "expired" ? m.log.expiredOn : m.labels.until} ${day(decision.until)}`
      : "";
  return (
    <Tag tone={status === "in-force" ? "ready" : undefined}>
      {decisionWord(status, language).replace("-", " ") + until}
    </Tag>
  );
}

const Reason = ({ decision }: { decision: Decision }) => (
  <Prose text={reasonOf(decision, useWords().language)} />
);

export function DecisionTable({ log }: { log: readonly Logged[] }) {
  const { m, time } = useWords();
  return (
    <Table
      isStacked
      head={[m.labels.whenAndWho, m.log.decision, m.log.what, m.labels.scope, m.labels.reason]}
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
  const { m, time } = useWords();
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
            {revocation && !isReplacement(revocation) && (
              <small>{`${m.log.revoked} ${time(Date.parse(revocation.at))} · ${printable(revocation.by)}`}</small>
            )}
          </li>
        );
      })}
    </ol>
  );
}
