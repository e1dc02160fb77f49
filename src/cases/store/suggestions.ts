/**
 * What other records say about a case: how many refer to its object, and what a faulty value was meant to be. It is
 * looked up when a case is shown, since any record of any input may change it.
 */
import { accepted } from "../../identifiers/catalogue.ts";
import type { Code } from "../../identifiers/problem.ts";
import type { FieldType } from "../../identifiers/types.ts";
import type { Language } from "../../identifiers/wording/index.ts";
import { MESSAGES } from "../../messages/messages.ts";
import { kindOf } from "../../rules/across/known.ts";
import type { ReportedFinding } from "../../rules/describe.ts";
import { ABSENT } from "../../state/key-table.ts";
import type { Case } from "../model/case.ts";
import { type IdUse, idOf, ROLE } from "../model/id-uses.ts";
import type { FaultyRecord } from "../model/record.ts";
import { oneTypoFrom } from "../model/typos.ts";
import type { User } from "./ids.ts";
import { FLAG } from "./objects.ts";
import type { Store } from "./store.ts";

/** What one slip of a finger can make of an ID. */
const TYPOS: readonly Code[] = [
  "check-digit",
  "character",
  "prefix",
  "suffix",
  "not-listed",
  "dangling-reference",
];

/** What the last catch-up could tell across topics. It is a note in the store, so that readers need no config. */
export interface CheckedReferences {
  /** The inputs that were read. What the store has of others may be out of date. */
  readonly inputs: readonly string[];
  /** By type, its home, where all of that has been read. */
  readonly homes: Readonly<Partial<Record<string, string>>>;
}

/** The ID is that of an object in `topics`, or `referrers` records there refer to it. */
interface Suggestion {
  readonly suggestion: string;
  readonly suggestedBy: { readonly topics: readonly string[]; readonly referrers?: number };
}

export class Suggestions {
  private readonly store: Store;
  private readonly checked: CheckedReferences;

  constructor(store: Store, checked: CheckedReferences) {
    this.store = store;
    this.checked = checked;
  }

  addTo<C extends Case>(found: C, record: FaultyRecord, language: Language): C {
    const { ids, objects } = this.store;
    const object = objects.ofRecord(record);
    if (object === ABSENT) return found;
    const uses = ids.usesOf(object);
    const had = uses.filter(
      ({ id, role }) => role <= ROLE.names && this.checked.homes[kindOf(id)] === record.topic,
    );
    const referring = had
      .flatMap(({ id }) => this.referrers(id))
      .filter((one) => !objects.has(one, FLAG.isHeld));
    const words = MESSAGES[language].sync;
    const findings = found.findings.map((finding) => {
      const suggested = found.status !== "corrected" && this.suggest(finding, object, uses);
      if (!suggested) return finding;
      const { suggestion, suggestedBy } = suggested;
      const topics = new Intl.ListFormat(language).format(suggestedBy.topics.map((name) => `"${name}"`));
      const reason = suggestedBy.referrers
        ? words.suggestedByReferrers(suggestion, topics, suggestedBy.referrers)
        : words.suggestedByObject(suggestion, topics);
      // Two valid IDs are one typo apart, so no check digit says which of them is right.
      const doubt = finding.code === "dangling-reference" ? [words.typoMayBeThere] : [];
      return { ...finding, ...suggested, message: [finding.message, reason, ...doubt].join(" ") };
    });
    return { ...found, findings, ...(referring.length > 0 && { referrers: new Set(referring).size }) };
  }

  private suggest(finding: ReportedFinding, object: number, uses: readonly IdUse[]): Suggestion | undefined {
    const { ids, objects } = this.store;
    const { type, value, code } = finding;
    if (!type || !value || !TYPOS.includes(code) || ("suggestion" in finding && finding.suggestion))
      return undefined;
    const all = accepted(type).flatMap(({ type: meant }) => {
      const home = this.checked.homes[meant];
      if (home === undefined) return [];
      const id = idOf(meant, value);
      if (uses.some((use) => use.id === id && use.role !== ROLE.refers))
        return home === objects.topicOf(object) ? this.referredTo(meant, value, object, uses) : [];
      // An ID that an object once had is no typo.
      if (ids.lostAt(id) !== undefined) return [];
      // A reference that repeats an object's faulty ID means that object, and none of its neighbours.
      const copied = this.holders(home, id).filter(({ role }) => role === ROLE.mistypes);
      const live = oneTypoFrom(value, meant).filter((near) =>
        this.holders(home, idOf(meant, near)).some(
          (one) =>
            one.role <= ROLE.names &&
            (copied.length === 0 || copied.some((other) => other.object === one.object)),
        ),
      );
      // The reference is likely right, and its object's ID is the typo.
      const isMistyped = (near: string) =>
        this.holders(home, idOf(meant, near)).some(({ role }) => role === ROLE.mistypes);
      if (live.length === 1 && code === "dangling-reference" && oneTypoFrom(value).some(isMistyped))
        return [];
      return live.map((suggestion) => ({ suggestion, suggestedBy: { topics: [home] } }));
    });
    return all.length === 1 ? all[0] : undefined;
  }

  /** For a faulty own ID: the IDs near it that records refer to, and that no other object has or had. */
  private referredTo(type: FieldType, value: string, object: number, uses: readonly IdUse[]): Suggestion[] {
    const { ids, objects } = this.store;
    const had = uses.filter(
      ({ id, role }) => role <= ROLE.names && kindOf(id) === type && id !== idOf(type, value),
    );
    return oneTypoFrom(value, type).flatMap((suggestion) => {
      const id = idOf(type, suggestion);
      // An object keeps its ID, so one that has had an ID can mean no other.
      if (had.length > 0 ? !had.some((use) => use.id === id) : ids.lostAt(id) !== undefined) return [];
      if (
        this.holders(objects.topicOf(object), id).some(
          (one) => one.role <= ROLE.names && one.object !== object,
        )
      )
        return [];
      const referrers = this.referrers(id);
      const topics = [...new Set(referrers.map((one) => objects.topicOf(one)))].sort();
      return referrers.length > 0 ? { suggestion, suggestedBy: { topics, referrers: referrers.length } } : [];
    });
  }

  private holders(topic: string, id: string): User[] {
    return [...this.store.ids.holders(id)].filter(
      ({ object }) => this.store.objects.topicOf(object) === topic,
    );
  }

  private referrers(id: string): number[] {
    const all = Array.from(this.store.ids.referrers(id), ({ object }) => object);
    return all.filter((object) => this.checked.inputs.includes(this.store.objects.topicOf(object)));
  }
}
