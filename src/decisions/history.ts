/** Every decision with what has become of it, for an auditor. It reads the topic twice, so that it need not hold it. */
import type { Config } from "../config/schema.ts";
import type { Cluster } from "../kafka/cluster.ts";
import { germanDay } from "../rules/german-time.ts";
import type { STATUSES } from "./actions.ts";
import type { Action, Decision, DecisionTo } from "./decision.ts";
import { DecisionReader, Flaws, unreadable } from "./read.ts";
import { findDecisionsTopic, missingTopic } from "./topic.ts";

export interface Logged {
  readonly decision: Decision;
  /** Only for what can be revoked: a waiver, a correction or a dismissal. */
  readonly status?: (typeof STATUSES)[number];
  readonly revocation?: DecisionTo<"revoke">;
}

export interface Filter {
  readonly action?: Action;
  readonly status?: Logged["status"];
  readonly by?: string;
  readonly topic?: string;
  /** A `keyName`. */
  readonly key?: string;
  /** Before or after a change. */
  readonly value?: string;
  /** When it was made, in epoch milliseconds: from this instant, and before that one. */
  readonly from?: number;
  readonly to?: number;
}

export const isRevocable = (decision: Decision): decision is DecisionTo<"waive" | "correct" | "dismiss"> =>
  decision.action === "waive" || decision.action === "correct" || decision.action === "dismiss";

export function loggedOn(day: string, decision: Decision, revocation?: DecisionTo<"revoke">): Logged {
  if (!isRevocable(decision)) return { decision };
  if (revocation) return { decision, status: "revoked", revocation };
  return { decision, status: "until" in decision && decision.until < day ? "expired" : "in-force" };
}

export function valuesIn(decision: Decision): string[] {
  if (decision.action === "redrive") return decision.changes.flatMap(({ from, to }) => [from, to]);
  if (decision.action === "correct") return [decision.value, decision.to];
  return decision.action === "waive" ? [decision.value] : [];
}

function isAbout(decision: Decision, { topic, key, value }: Filter): boolean {
  const scope = decision.action === "revoke" ? undefined : decision;
  return (
    (topic === undefined || scope?.topic === topic) &&
    (key === undefined || scope?.key === key) &&
    (value === undefined || valuesIn(decision).includes(value))
  );
}

function wasMadeSo({ decision, status }: Logged, filter: Filter): boolean {
  const { from = Number.NEGATIVE_INFINITY, to = Number.POSITIVE_INFINITY } = filter;
  const at = Date.parse(decision.at);
  return (
    (filter.action === undefined || filter.action === decision.action) &&
    (filter.status === undefined || filter.status === status) &&
    (filter.by === undefined || filter.by === decision.by) &&
    at >= from &&
    at < to
  );
}

/** What later records say about earlier ones. */
async function lookAhead(reader: DecisionReader) {
  const lastOffsets = new Map<string, number>();
  const revokes = new Map<string, DecisionTo<"revoke">>();
  for await (const entries of reader.toEnd()) {
    for (const { id, offset, decision } of entries) {
      lastOffsets.set(id, offset);
      if (decision?.action === "revoke") revokes.set(id, decision);
      else revokes.delete(id);
    }
  }
  return { lastOffsets, revocations: new Map([...revokes.values()].map((one) => [one.revokes, one])) };
}

/**
 * Oldest first, a few at a time, and without what a tombstone has erased. A revocation is about whatever the
 * decision that it ends is about. `notice` is told of records that cannot be read.
 */
export async function* history(
  cluster: Cluster,
  name: string,
  { batchBytes }: Config["limits"],
  filter: Filter,
  notice: (message: string) => void,
): AsyncGenerator<Logged[]> {
  const today = germanDay(Date.now());
  const flaws = new Flaws(name);
  try {
    if (!(await findDecisionsTopic(cluster, name))) throw missingTopic(name);
    const first = new DecisionReader(cluster, name, batchBytes, ["waive", "correct", "revoke"]);
    const { lastOffsets, revocations } = await lookAhead(first);
    const revokedMatches = new Set<string>();

    for await (const entries of new DecisionReader(cluster, name, batchBytes).toEnd(first.position)) {
      yield entries.flatMap((entry) => {
        const { id, offset, decision } = entry;
        flaws.note(entry);
        if (!decision || offset < (lastOffsets.get(id) ?? 0)) return [];
        const endsMatch = decision.action === "revoke" && revokedMatches.has(decision.revokes);
        if (!endsMatch && !isAbout(decision, filter)) return [];
        if (revocations.has(id)) revokedMatches.add(id);
        const logged = loggedOn(today, decision, revocations.get(id));
        return wasMadeSo(logged, filter) ? [logged] : [];
      });
    }
  } catch (error) {
    throw unreadable(name, error);
  }
  if (flaws.message) notice(flaws.message);
}
