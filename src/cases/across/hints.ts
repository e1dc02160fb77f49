/**
 * What other records say about a case: how many refer to its object, and what a faulty value was meant to be. It is
 * looked up when a case is shown, since any record of any input may change it.
 */
import { accepted } from "../../identifiers/catalogue.ts";
import type { Code } from "../../identifiers/problem.ts";
import type { FieldType } from "../../identifiers/types.ts";
import { listOf } from "../../identifiers/wording/catalogue.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { de, en, plural } from "../../identifiers/wording/sentence.ts";
import { kindOf } from "../../rules/across/known.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import type { Case } from "../case.ts";
import type { Incident } from "../store/incidents.ts";
import type { Store } from "../store/store.ts";
import { type Holder, ROLE, type Tie, Ties } from "../store/ties.ts";
import { type Scope, scopeIn } from "./scope.ts";
import { idOf, objectOf } from "./ties-in.ts";
import { oneTypoFrom } from "./typos.ts";

/** What one slip of a finger can make of an ID. */
const TYPOS: readonly Code[] = [
  "check-digit",
  "character",
  "prefix",
  "suffix",
  "not-listed",
  "dangling-reference",
];

/** The ID is that of an object in `topics`, or `referrers` records there refer to it. */
export interface Basis {
  readonly topics: readonly string[];
  readonly referrers?: number;
}

interface Suggestion {
  readonly suggestion: string;
  readonly suggestedBy: Basis;
}

type Subject = Pick<Incident, "topic" | "partition" | "offset" | "timestamp" | "checksum" | "key" | "judged">;

function reasonText(
  { suggestion, suggestedBy: { topics, referrers } }: Suggestion,
  language: Language,
): string {
  const names = topics.map((name) => `"${name}"`);
  const where = { en: listOf(names, "and"), de: listOf(names, "und") };
  if (referrers === undefined)
    return {
      en: en`It may be meant as ${suggestion}, the only ID in ${where} that is one typo away.`,
      de: de`Gemeint ist vielleicht ${suggestion}: Nur diese ID in ${where} ist einen Tippfehler entfernt.`,
    }[language];
  return {
    en: en`It may be meant as ${suggestion}, which is one typo away: ${plural(referrers, "record refers", "records refer")} to it in ${where}, and no other object has it.`,
    de: de`Gemeint ist vielleicht ${suggestion}, einen Tippfehler entfernt: In ${where} ${referrers === 1 ? "verweist" : "verweisen"} ${plural(referrers, "Datensatz", "Datensätze")} darauf, und kein anderes Objekt hat diese ID.`,
  }[language];
}

/** Two valid IDs are one typo apart, so no check digit says which of them is right. */
const EITHER = {
  en: "The typo may also be in that object's ID.",
  de: "Der Tippfehler kann auch in der ID dieses Objekts liegen.",
};

export class Hints {
  private readonly ties: Ties;
  private readonly scope: Scope | undefined;

  constructor(store: Store) {
    this.ties = new Ties(store.database);
    this.scope = scopeIn(store);
  }

  /** Whether the store was built with `references`. */
  get areKept(): boolean {
    return this.scope !== undefined;
  }

  addTo<C extends Case>(found: C, incident: Subject, language: Language): C {
    const { scope } = this;
    if (!scope) return found;
    const holder = { topic: scope.topics.indexOf(incident.topic), object: objectOf(incident.key, incident) };
    const ties = this.ties.of(holder);
    const had = ties.filter(({ id, role }) => role <= ROLE.names && scope.homes[kindOf(id)] === holder.topic);
    const ids = had.map(({ id }) => id);
    const referrers = ids.length > 0 ? this.ties.forwardedReferrers(ids, scope.followed) : 0;

    const findings = found.findings.map((finding) => {
      // Only the record shows whether a value is the own ID or a reference.
      const isKnown = incident.judged !== null || finding.code === "dangling-reference";
      const suggested = isKnown && found.status !== "corrected" && this.suggest(scope, finding, holder, ties);
      if (!suggested) return finding;
      const doubt = finding.code === "dangling-reference" ? [EITHER[language]] : [];
      const message = [finding.message, reasonText(suggested, language), ...doubt].join(" ");
      return { ...finding, ...suggested, message };
    });
    return { ...found, findings, ...(referrers > 0 && { referrers }) };
  }

  private suggest(
    scope: Scope,
    finding: ReportedFinding,
    holder: Holder,
    ties: readonly Tie[],
  ): Suggestion | undefined {
    const { type, value, code } = finding;
    if (!type || !value || !TYPOS.includes(code) || ("suggestion" in finding && finding.suggestion))
      return undefined;
    const all = accepted(type).flatMap(({ type: meant }) => {
      const home = scope.homes[meant];
      if (home === undefined) return [];
      const id = idOf(meant, value);
      if (ties.some((tie) => tie.id === id && tie.role !== ROLE.refers))
        return home === holder.topic ? this.referredTo(scope, meant, value, holder, ties) : [];
      // An ID that an object once had is no typo.
      if (this.ties.lostAt(id) !== undefined) return [];
      // A reference that repeats an object's faulty ID means that object, and none of its neighbours.
      const isCopied = this.ties.hasMistyped(home, [id]);
      const live = oneTypoFrom(value, meant).filter((near) =>
        isCopied ? this.ties.hasBehind(home, idOf(meant, near), id) : this.ties.has(home, idOf(meant, near)),
      );
      // The reference is likely right, and its object's ID is the typo.
      const mistyped = () => oneTypoFrom(value).map((near) => idOf(meant, near));
      if (live.length === 1 && code === "dangling-reference" && this.ties.hasMistyped(home, mistyped()))
        return [];
      return live.map((suggestion) => ({
        suggestion,
        suggestedBy: { topics: [scope.topics[home] as string] },
      }));
    });
    return all.length === 1 ? all[0] : undefined;
  }

  /** For a faulty own ID: the IDs near it that records refer to, and that no other object has or had. */
  private referredTo(
    scope: Scope,
    type: FieldType,
    value: string,
    holder: Holder,
    ties: readonly Tie[],
  ): Suggestion[] {
    const had = ties
      .filter(({ id, role }) => role <= ROLE.names && kindOf(id) === type && id !== idOf(type, value))
      .map(({ id }) => id);
    return oneTypoFrom(value, type).flatMap((suggestion) => {
      const id = idOf(type, suggestion);
      // An object keeps its ID, so one that has had an ID can mean no other.
      if (had.length > 0 ? !had.includes(id) : this.ties.lostAt(id) !== undefined) return [];
      const counts = this.ties.hasOther(holder, id) ? [] : this.ties.referrers(id, scope.followed);
      if (counts.length === 0) return [];
      const topics = counts.map(({ topic }) => scope.topics[topic] as string).sort();
      const referrers = counts.reduce((sum, { count }) => sum + count, 0);
      return { suggestion, suggestedBy: { topics, referrers } };
    });
  }
}
