/** `--report 'cases-{sender}.xlsx'`: one file for each sender. A sender is text from a record, and may be anything. */
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Case } from "../cases/model/case.ts";
import type { Language } from "../identifiers/wording/index.ts";
import { en } from "../identifiers/wording/sentence.ts";
import { MESSAGES } from "../messages/messages.ts";
import { ReportError } from "./report-error.ts";
import type { Spool, SpooledList } from "./spool.ts";

export const SENDER = "{sender}";
export const MOST_SENDERS = 2000;

const LONGEST_NAME = 60;
const PLAIN = /^[a-z0-9]([\w.-]*[a-z0-9])?$/i;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/** The cases with no sender are under null. */
export function casesBySender(cases: Iterable<Case>, spool: Spool): Map<string | null, Iterable<Case>> {
  const lists = new Map<string | null, SpooledList<Case>>();
  for (const found of cases) {
    const sender = found.sender || null;
    const list = lists.get(sender) ?? spool.list();
    if (lists.set(sender, list).size > MOST_SENDERS)
      throw new ReportError(
        en`--report: the cases have more than ${MOST_SENDERS} senders, which is too many for a file each. Leave ${SENDER} out, or look whether the route's source really names the sender.`,
      );
    list.push(found);
  }
  return lists;
}

/** What can be kept of the name, and then some of its hash. No plain name has a tilde. */
function hashedName(sender: string, digits: number): string {
  const words = sender
    .replaceAll("ß", "ss")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .match(/[a-z0-9]+/gi);
  const hash = createHash("sha256").update(JSON.stringify(sender)).digest("hex");
  return `${words?.join("-").slice(0, LONGEST_NAME) ?? "_"}~${hash.slice(0, digits)}`;
}

/** Each sender's file. No two are the same, not even on a disk that ignores case. */
export function filesFor(
  pattern: string,
  senders: Iterable<string | null>,
  language: Language,
): Map<string | null, string> {
  const { noSenderInFileName } = MESSAGES[language].report;
  const isPlain = (sender: string) =>
    sender.length <= LONGEST_NAME && PLAIN.test(sender) && !WINDOWS_DEVICE.test(sender);
  let names = [...senders].map((sender) => ({
    sender,
    name: sender === null ? noSenderInFileName : isPlain(sender) ? sender : hashedName(sender, 8),
  }));
  for (const digits of [8, 64]) {
    const uses = new Map<string, number>();
    for (const { name } of names) uses.set(name.toLowerCase(), (uses.get(name.toLowerCase()) ?? 0) + 1);
    names = names.map(({ sender, name }) => ({
      sender,
      name: sender === null || uses.get(name.toLowerCase()) === 1 ? name : hashedName(sender, digits),
    }));
  }
  return new Map(names.map(({ sender, name }) => [sender, pattern.replace(SENDER, name)]));
}

/** Whether some sender's file could have this name. */
export function fitsPattern(pattern: string, name: string): boolean {
  const [before = "", after = ""] = basename(pattern).normalize().toLowerCase().split(SENDER);
  const folded = name.normalize().toLowerCase();
  return folded.length > before.length + after.length && folded.startsWith(before) && folded.endsWith(after);
}

/** The files that are there, and could be a sender's. */
export const filesFitting = (pattern: string): string[] =>
  readdirSync(dirname(pattern))
    .filter((name) => fitsPattern(pattern, name))
    .map((name) => join(dirname(pattern), name));
