/** The counts of one input, in a form that can be stored, and added to by the next run. */
import type { FieldType } from "../../identifiers/types.ts";
import type { Gaps } from "../../rules/coverage/coverage.ts";
import type { Cause, Counted, Tally } from "../../telemetry/tally.ts";
import type { Day, Timeline } from "./timeline.ts";

type Results = { valid: number; warning: number; invalid: number };

export interface Counts {
  readonly valid: number;
  readonly faulty: number;
  readonly withoutIdentifiers: number;
  /** Of the valid ones, those that are so only after a repair. */
  readonly repaired: number;
  readonly identifiers: readonly (readonly [FieldType, Results])[];
  readonly findings: readonly Counted<Cause>[];
  readonly days: readonly (readonly [string, Day])[];
}

export function countsOf(tally: Tally, timeline: Timeline, repaired: number): Counts {
  const { valid, faulty, withoutIdentifiers, identifiers, findings } = tally;
  return {
    valid,
    faulty,
    withoutIdentifiers,
    repaired,
    identifiers: [...identifiers],
    findings,
    days: [...timeline.days],
  };
}

/** Rows with the same name become one, whose numbers are the sums of theirs. */
function merged<Name, Row extends object>(rows: readonly (readonly [Name, Row])[]): [Name, Row][] {
  const byName = new Map<Name, Row>();
  for (const [name, row] of rows) {
    const known = byName.get(name) as Record<string, number> | undefined;
    const sums = Object.entries(row).map(([column, value]) => [
      column,
      typeof value === "number" ? value + (known?.[column] ?? 0) : value,
    ]);
    byName.set(name, Object.fromEntries(sums));
  }
  return [...byName];
}

export function sumOf(all: readonly Partial<Counts>[]): Counts {
  const sum = (name: "valid" | "faulty" | "withoutIdentifiers" | "repaired") =>
    all.reduce((total, counts) => total + (counts[name] ?? 0), 0);
  const causes = all
    .flatMap(({ findings = [] }) => findings)
    .map((row) => [`${row.type} ${row.code} ${row.severity}`, row] as const);
  return {
    valid: sum("valid"),
    faulty: sum("faulty"),
    withoutIdentifiers: sum("withoutIdentifiers"),
    repaired: sum("repaired"),
    identifiers: merged(all.flatMap(({ identifiers = [] }) => identifiers)),
    findings: merged(causes).map(([, row]) => row),
    days: merged(all.flatMap(({ days = [] }) => days)),
  };
}

/** A field that went unchecked once stays so, and a configured field that any record had is matched. */
export function gapsOfBoth(earlier: Gaps | undefined, later: Gaps): Gaps {
  if (!earlier) return later;
  const isNew = ({ path }: { path: string }) => !earlier.unchecked.some((known) => known.path === path);
  return {
    unchecked: [...earlier.unchecked, ...later.unchecked.filter(isNew)],
    unmatched: earlier.unmatched.filter(({ path }) => later.unmatched.some((other) => other.path === path)),
  };
}
