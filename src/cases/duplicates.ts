/** Keys that have not been deleted and have the same own ID. Each of them gets a case. */
import { reportedType } from "../identifiers/identify.ts";
import { type Problem, SEVERITIES } from "../identifiers/problem.ts";
import type { FieldType } from "../identifiers/types.ts";
import { explain } from "../identifiers/wording/index.ts";
import type { ReportedFinding } from "../rules/describe.ts";
import { keyText } from "./case.ts";
import { IncidentFindings, typeOfOwnId, valueOfOwnId } from "./judged.ts";
import { ensureIncidents } from "./late-incidents.ts";
import type { Reading } from "./reading.ts";
import type { Source } from "./source.ts";
import { asBuffer } from "./store/database.ts";
import type { Incident } from "./store/incidents.ts";

const MOST_OTHER_KEYS = 5;

/** A finding that shows only once everything has been read. */
export function lateFinding(
  { rules }: Source,
  about: { type: string; value: string; path: string | null },
  problem: Problem,
): ReportedFinding {
  const type = reportedType(about.type as FieldType);
  return {
    path: about.path,
    type,
    value: about.value,
    severity: (rules.severity as Partial<typeof SEVERITIES>)[problem.code] ?? SEVERITIES[problem.code],
    ...problem,
    message: explain(problem, type),
  };
}

export function ownPathIn(incident: Incident, type: string): string | null {
  const { judged, all } = new IncidentFindings(incident);
  return judged?.ownPaths?.[type] ?? all.find((other) => other.type === type)?.path ?? null;
}

/** A finding about an incident's own ID, as JSON. */
export function historyFinding(source: Source, incident: Incident, ownId: string, problem: Problem): string {
  const type = typeOfOwnId(ownId);
  const about = { type, value: valueOfOwnId(ownId), path: ownPathIn(incident, type) };
  return JSON.stringify(lateFinding(source, about, problem));
}

/** Readers have another ID under such a key now, and it has a case for that. */
function hasChangedItsId(incident: Incident): boolean {
  const { judged } = new IncidentFindings(incident);
  return (
    incident.changedId !== null || judged?.ofHistory?.some((fault) => fault?.code === "id-changed") === true
  );
}

export async function findDuplicates(reading: Reading, source: Source): Promise<void> {
  const { incidents } = reading.store;
  const shared = [...reading.memory.objects(source.name).sharedIds()];
  // An object with two own IDs may be in two groups, and has to get one incident.
  const byPosition = new Map(
    shared.flatMap(([, holders]) => holders).map((state) => [positionOf(state), state]),
  );
  await ensureIncidents(reading, source, [...byPosition.values()]);

  const stale = new Map(incidents.duplicates(source.name).map(({ id, duplicate }) => [id, duplicate]));
  const done = new Set<number>();
  for (const [ownId, holders] of shared) {
    const live = holders
      .toSorted((a, b) => a.partition - b.partition || a.offset - b.offset)
      .flatMap((state) => {
        const incident = incidents.byId(state.incident || (byPosition.get(positionOf(state))?.incident ?? 0));
        return incident?.key && !hasChangedItsId(incident)
          ? { id: incident.id, key: keyText(asBuffer(incident.key)) ?? "" }
          : [];
      });
    for (const { id } of live.length > 1 ? live : []) {
      if (done.has(id)) continue;
      const others = live.slice(0, MOST_OTHER_KEYS + 1).filter((other) => other.id !== id);
      const keys = others.slice(0, MOST_OTHER_KEYS).map(({ key }) => key);
      const finding = historyFinding(source, incidents.byId(id) as Incident, ownId, {
        code: "duplicate",
        keys,
      });
      if (stale.get(id) !== finding) incidents.setDuplicate(id, finding);
      stale.delete(id);
      done.add(id);
    }
  }
  for (const id of stale.keys()) incidents.setDuplicate(id, null);
}

const positionOf = ({ partition, offset }: { partition: number; offset: number }) => `${partition}:${offset}`;
