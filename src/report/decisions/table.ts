/** The log of decisions as a table: a row for each decision, and for a redrive a row for each change. */
import type { Action, DecisionTo } from "../../decisions/decision.ts";
import type { Logged } from "../../decisions/history.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import type { Sentence } from "../../identifiers/wording/sentence.ts";
import type { Cell, Table } from "../table-file.ts";

const both = (en: string, de: string): Sentence => ({ en, de });

const COLUMNS = {
  at: both("time", "Zeitpunkt"),
  by: both("by", "Person"),
  action: both("action", "Aktion"),
  status: both("status", "Status"),
  reason: both("reason", "Grund"),
  topic: both("topic", "Topic"),
  key: both("key", "Schlüssel"),
  type: both("type", "Typ"),
  path: both("path", "Pfad"),
  code: both("code", "Code"),
  value: both("value", "Wert"),
  to: both("new value", "Neuer Wert"),
  until: both("last day", "Gültig bis"),
  partition: both("partition", "Partition"),
  offset: both("offset", "Offset"),
  sentAs: both("sent as", "Nachgesendet als"),
  forced: both("forced", "Erzwungen"),
  assignee: both("assignee", "Zuständig"),
  revokedAt: both("revoked at", "Widerrufen am"),
  revokedBy: both("revoked by", "Widerrufen von"),
  id: both("decision", "Entscheidung"),
  refersTo: both("refers to", "Bezieht sich auf"),
};

type Word = Action | NonNullable<Logged["status"]> | DecisionTo<"redrive">["sentAs"] | "yes" | "no";

const GERMAN: Record<Word, string> = {
  waive: "dulden",
  correct: "korrigieren",
  dismiss: "verwerfen",
  assign: "zuweisen",
  comment: "kommentieren",
  redrive: "nachsenden",
  revoke: "widerrufen",
  "in-force": "in Kraft",
  expired: "abgelaufen",
  revoked: "widerrufen",
  repaired: "repariert",
  fixed: "einzeln berichtigt",
  corrected: "korrigiert",
  waived: "geduldet",
  passed: "bestanden",
  yes: "ja",
  no: "nein",
};

export const decisionWord = (word: Word, language: Language): string =>
  language === "de" ? GERMAN[word] : word;

type Row = Partial<Record<keyof typeof COLUMNS, Cell>>;

function rowsOf({ decision, status, revocation }: Logged, language: Language): Row[] {
  const say = (word: Word) => decisionWord(word, language);
  const { forced: _, ...fields } = { forced: undefined, ...decision };
  const row: Row = {
    ...fields,
    at: { time: Date.parse(decision.at) },
    action: say(decision.action),
    status: status && say(status),
    until: "until" in decision ? { day: decision.until } : undefined,
    revokedAt: revocation && { time: Date.parse(revocation.at) },
    revokedBy: revocation?.by,
    refersTo: decision.action === "revoke" ? decision.revokes : undefined,
  };
  if (decision.action !== "redrive") return [row];
  const sent = { ...row, sentAs: say(decision.sentAs), forced: say(decision.forced ? "yes" : "no") };
  if (decision.changes.length === 0) return [sent];
  return decision.changes.map(({ path, code, from, to, decision: refersTo }) => ({
    ...sent,
    path,
    code,
    value: from,
    to,
    refersTo,
  }));
}

export function decisionTable(log: Iterable<Logged>, language: Language): Table {
  const columns = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
  return {
    name: both("decisions", "Entscheidungen")[language],
    head: columns.map((column) => COLUMNS[column][language]),
    rows: {
      *[Symbol.iterator]() {
        for (const logged of log)
          for (const row of rowsOf(logged, language)) yield columns.map((column) => row[column]);
      },
    },
  };
}
