/** Restores the open cases and the progress from a case topic, which several inputs and groups may share. */

import type { Cluster } from "../../kafka/cluster.ts";
import type { WireRecord } from "../../kafka/codec/record.ts";
import { keyOf, type TopicPartition } from "../../kafka/partition.ts";
import { PARTITION } from "../../routing/case-topic.ts";
import { Obstacle } from "../../routing/obstacle.ts";
import { FOREIGN, StateLog } from "../log.ts";
import {
  GAP_PREFIX,
  OpenCaseReader,
  openKeyIn,
  PROGRESS_PREFIX,
  type Progress,
  progressIn,
} from "./entries.ts";
import { CaseTable } from "./table.ts";

export interface StoredCases {
  /** Of the partitions that were asked for, as far as they have any. */
  readonly tables: readonly CaseTable[];
  /** Of every input and group. */
  readonly progress: readonly Progress[];
  /** The input of each gap. */
  readonly gaps: readonly string[];
  /** Records were deleted from the topic's beginning. */
  readonly isCut: boolean;
}

export interface Wanted {
  isWanted?(home: TopicPartition): boolean;
  /** Whether the progress so far shows that all the wanted cases have been read. */
  isEnough?(progress: readonly Progress[]): boolean;
}

export async function readCases(
  cluster: Cluster,
  name: string,
  batchBytes: number,
  { isWanted = () => false, isEnough = () => false }: Wanted = {},
): Promise<StoredCases> {
  const log = new StateLog(cluster, name, batchBytes);
  const foreign = () =>
    new Obstacle(
      "cases",
      `the case topic "${name}" ${FOREIGN}. Run the version that wrote them, or delete the topic and start again.`,
    );
  const tables = new Map<string, CaseTable | false>();
  const progress = new Map<string, string>();
  const gaps = new Set<string>();
  const progressSoFar = () =>
    [...progress.values()].filter(Boolean).map((text) => {
      const one = progressIn(text);
      if (!one) throw foreign();
      return one;
    });

  const cases = new OpenCaseReader();
  let last: { readonly home: TopicPartition; readonly table: CaseTable | false } | undefined;

  /** False for a partition that is not wanted. */
  function tableOf(home: TopicPartition): CaseTable | false {
    if (last?.home === home) return last.table;
    last = { home, table: tables.get(keyOf(home)) ?? (isWanted(home) && new CaseTable(home)) };
    tables.set(keyOf(home), last.table);
    return last.table;
  }

  function visit(record: WireRecord): void {
    const { hasValue } = record;
    const open = openKeyIn(record);
    const table = open && tableOf(open.home);
    if (table) {
      const own = hasValue ? cases.read(record) : undefined;
      if (hasValue && !own) throw foreign();
      table.set(open.object, own);
    } else if (!open) {
      const key = `${record.key}`;
      if (key.startsWith(PROGRESS_PREFIX)) progress.set(key, `${record.value ?? ""}`);
      else if (key.startsWith(GAP_PREFIX)) gaps[hasValue ? "add" : "delete"](key);
    }
  }

  const { offset } = await log.restore(PARTITION.open, visit, () => isEnough(progressSoFar()));
  return {
    tables: [...tables.values()].filter((table) => table !== false),
    progress: progressSoFar(),
    gaps: [...gaps].map((key) => key.split(":")[1] ?? ""),
    isCut: offset > 0,
  };
}
