/** A case is ready to send only if a redrive would send it, so that is found out by trying. */

import { CannotRun } from "../../config/cannot-run.ts";
import { Obstacle } from "../../routing/obstacle.ts";
import { CaseQuery } from "../store/query.ts";
import { PENDING } from "../store/records.ts";
import type { RouteInput } from "../sync/input.ts";
import type { Sync } from "../sync/sync.ts";
import { AS_IT_IS } from "./action.ts";
import { sendRecords } from "./sending/send.ts";

export const wouldPassIn = ({ store }: Sync, inputs: readonly RouteInput[]): CaseQuery =>
  new CaseQuery(
    store,
    inputs.map(({ name }) => name),
    {},
  ).thatWouldPass();

export async function findReady(sync: Sync, input: RouteInput): Promise<void> {
  const { records } = sync.store;
  const numbers = wouldPassIn(sync, [input]).numbers();
  if (numbers.length === 0) return;
  const ready = new Set<number>();
  await sendRecords(
    sync,
    input,
    records.inOrderOfSending(numbers.map((record) => ({ record }))),
    AS_IT_IS,
    (steps) => {
      for (const { record, outcome } of steps) if (outcome.result === "ready") ready.add(record.number);
    },
  ).catch((error: unknown) => {
    // A redrive would be refused as a whole.
    if (!(error instanceof CannotRun || error instanceof Obstacle)) throw error;
  });
  for (const record of records.each(numbers)) {
    const isReady = ready.has(record.number) || undefined;
    if (record.isReady !== isReady) records.save({ ...record, isReady }, PENDING.no);
  }
}
