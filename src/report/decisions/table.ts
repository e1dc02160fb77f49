/** The log of decisions as a table: a row for each decision, and for a redrive a row for each change. */

import type { Logged } from "../../cases/model/decided.ts";
import type { Action, Decision, DecisionTo } from "../../decisions/decision.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { MESSAGES, type Messages } from "../../messages/messages.ts";
import type { Cell, Table } from "../table.ts";
import { kindCells } from "../terms.ts";

type Word =
  Action | "extend" | NonNullable<Logged["status"]> | DecisionTo<"redrive">["sentAs"] | "yes" | "no";

export const decisionWord = (word: Word, language: Language): string => MESSAGES[language].log.words[word];

/** Whether it ends a decision only because a new one takes its place. */
export const isReplacement = ({ action, reason }: Decision): boolean =>
  action === "revoke" && /^replaced by \w+-\w+$/.test(reason);

/** Where a person gave no reason, the record has an English word of its own. */
export function reasonOf(decision: Decision, language: Language): string {
  const { reason, action } = decision;
  if (reason === action || (action === "redrive" && reason === decision.sentAs)) return "";
  return isReplacement(decision) ? MESSAGES[language].log.replaced : reason;
}

type Row = Partial<Record<keyof Messages["log"]["columns"], Cell>>;

function rowsOf({ decision, status, revocation }: Logged, language: Language): Row[] {
  const say = (word: Word) => decisionWord(word, language);
  const { forced: _, ...fields } = { forced: undefined, ...decision };
  const extended = "extends" in decision ? decision.extends : undefined;
  const row: Row = {
    ...fields,
    ...kindCells({ type: undefined, ...decision }, language),
    at: { time: Date.parse(decision.at) },
    action: say(extended ? "extend" : decision.action),
    reason: { lines: language === "en" ? decision.reason : reasonOf(decision, language) },
    status: status && say(status),
    until: "until" in decision ? { day: decision.until } : undefined,
    revokedAt: revocation && { time: Date.parse(revocation.at) },
    revokedBy: revocation?.by,
    refersTo: decision.action === "revoke" ? decision.revokes : extended,
  };
  if (decision.action !== "redrive") return [row];
  const sent = { ...row, sentAs: say(decision.sentAs), forced: say(decision.forced ? "yes" : "no") };
  if (decision.changes.length === 0) return [sent];
  return decision.changes.map(({ path, code, from, to, decision: refersTo }) => ({
    ...sent,
    path,
    code: kindCells({ code }, language).code,
    value: from,
    to,
    refersTo,
  }));
}

export function decisionTable(log: Iterable<Logged>, language: Language): Table {
  const m = MESSAGES[language];
  const columns = Object.keys(m.log.columns) as (keyof Row)[];
  return {
    name: m.log.sheetName,
    head: columns.map((column) => m.log.columns[column]),
    rows: {
      *[Symbol.iterator]() {
        for (const logged of log)
          for (const row of rowsOf(logged, language)) yield columns.map((column) => row[column]);
      },
    },
  };
}
