/** Gives a new job its items. */
import { Readable } from "node:stream";
import { asBuffer } from "../../cases/store/database.ts";
import { type Fix, isForKey, readFixes } from "../../cleanup/fixes.ts";
import type { Config } from "../../config/schema.ts";
import { groupBy } from "../../kafka/partition.ts";
import type { Item, Job, Jobs } from "../store/jobs.ts";
import type { Worklist } from "../store/worklist.ts";
import type { Selection } from "./request.ts";

/** As many as a sheet has. */
const MOST_ROWS = 1_048_576;

function* chosenIn({ incidents, filter }: Selection, worklist: Worklist): Generator<{ incident: number }> {
  if (incidents.length > 0) yield* incidents.map((incident) => ({ incident }));
  else yield* worklist.incidents(filter, "oldest", -1);
}

async function uploaded(
  name: string,
  upload: Uint8Array,
  worklist: Worklist,
  { limits }: Config,
): Promise<Partial<Item>[]> {
  const byPlace = await readFixes(name, limits, {
    bytes: Readable.from([asBuffer(upload)]),
    mostRows: MOST_ROWS,
  });
  return [...byPlace].flatMap(([place, rows]) => {
    const [, topic, partition, offset] = /^(.+):(\d+):(\d+)$/.exec(place) ?? [];
    const found = topic
      ? worklist.incidentsAt({ topic, partition: Number(partition), offset: Number(offset) })
      : [];
    const incidentOf = (fix: Fix) => found.find(({ key }) => isForKey(fix, key && asBuffer(key)))?.id ?? null;
    return [...groupBy(rows, incidentOf)].map(([incident, fixes]) => ({ incident, details: { fixes } }));
  });
}

export async function addItems(
  job: Job,
  upload: Uint8Array | undefined,
  { jobs, worklist, config }: { jobs: Jobs; worklist: Worklist; config: Config },
): Promise<void> {
  const { request } = job;
  function addAll(items: Iterable<Partial<Item>>): void {
    for (const item of items) jobs.addItem(job, item);
  }
  const addTargets = (ids: Iterable<string>) => addAll([...new Set(ids)].map((target) => ({ target })));

  if (request.action === "import")
    return addAll(await uploaded(request.name, upload ?? new Uint8Array(), worklist, config));
  if ("decisions" in request) return addTargets(request.decisions);
  if (request.action === "undo") {
    const covers = new Set<string>();
    for (const work of worklist.works(chosenIn(request.cases, worklist), "en"))
      for (const id of work.covers) covers.add(id);
    return addTargets(covers);
  }
  addAll(chosenIn(request.cases, worklist));
  if (!("reach" in request) || request.reach === "objects") return;
  for (const task of request.action === "waive" ? request.tasks : Object.keys(request.to).map(Number))
    addAll(worklist.incidents({ status: "open", task }, "oldest", -1));
}
