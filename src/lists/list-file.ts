/** Reads a list of the identifiers that exist. */
import { CannotRun } from "../config/cannot-run.ts";
import { readRecords } from "../files/open.ts";
import type { TakeLine } from "../files/record.ts";
import { flawlessFor } from "../identifiers/examine.ts";
import type { IdType } from "../identifiers/types.ts";
import { columnTests } from "../rules/columns.ts";
import { IdSet } from "../rules/id-set.ts";
import { buildJudge } from "../rules/judge.ts";
import { listKey, listKeyEnd } from "../rules/reference.ts";
import { isSound, valueIn } from "../rules/verdict.ts";
import { listable, unlessEmpty } from "./list.ts";
import { hashed, type Limits, type Loaded, load } from "./load.ts";

/** One identifier a line, or any file that `check` reads and finds that type in. */
export function loadList(file: string, type: IdType, limits: Limits): Promise<Loaded<IdSet>> {
  const judge = buildJudge(
    { format: "auto", fields: { value: { type } }, severity: {}, limits },
    { schemas: () => "no-registry", inFile: true },
  );
  const flawless = flawlessFor(type);
  return load(file, async (hash) => {
    const list = new IdSet();
    // Nearly every line of a long list is flawless, and making a record of it would take most of the time.
    const takeListed: TakeLine = (bytes, start, end) => {
      if (flawless(bytes, start, end) !== type) return false;
      list.addBytes(bytes, start, listKeyEnd(type, bytes, start, end));
      return true;
    };
    for await (const records of readRecords(file, hashed(file, hash), {
      limits,
      inPlace: true,
      takeListed,
      ...columnTests({}),
    })) {
      for (const record of records) {
        const { ids, row } = judge(record);
        if (!row)
          throw new CannotRun(`${file}:${record.line}: this cannot be read. makogate check shows why.`);
        for (const id of ids) {
          if (id.type !== type) continue;
          const value = isSound(id) ? valueIn(id) : listable(id.examination);
          if (value === undefined)
            throw new CannotRun(
              `${file}:${record.line}: this is no valid ${type}. makogate check shows why.`,
            );
          list.add(listKey(type, value));
        }
      }
    }
    return unlessEmpty(list, `the list "${file}"`, type);
  });
}
