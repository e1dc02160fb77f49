/** Sends records with the values from a filled-in report. Each holds for its one record. */
import { Readable } from "node:stream";
import { z } from "zod";
import { groupBy } from "../../kafka/partition.ts";
import type { Fix, Target } from "../model/action.ts";
import { placeIn } from "../model/case.ts";
import { asBuffer } from "../store/database.ts";
import type { CaseReader } from "../store/reader.ts";
import { action, field, sendingFields } from "./action.ts";
import { isForKey, readFixes } from "./fixes.ts";

/** As many as a sheet has. */
const MOST_ROWS = 1_048_576;

/** A place alone does not name a record, since its topic may have been made again. */
export function targetsOfFixes(byPlace: ReadonlyMap<string, readonly Fix[]>, cases: CaseReader): Target[] {
  return [...byPlace].flatMap(([text, rows]) => {
    const place = placeIn(text);
    const records = place ? cases.recordsAt(place) : [];
    const recordOf = (fix: Fix) => records.find(({ key }) => isForKey(fix, key))?.number;
    return groupBy(rows, recordOf).map(([record, fixes]) => ({ record, fixes }));
  });
}

export const importFixes = action({
  form: z.object({ ...sendingFields, name: z.string(), repairKey: field.tick }),
  needsReason: false,
  async targets({ name }, cases, { bytes = new Uint8Array(), limits }) {
    const upload = { bytes: Readable.from([asBuffer(bytes)]), mostRows: MOST_ROWS };
    return targetsOfFixes(await readFixes(name, limits, upload), cases);
  },
  sending: ({ repairKey, force, acceptConflicts }) => ({
    repairs: { safe: false, key: repairKey },
    force,
    acceptConflicts,
  }),
});
