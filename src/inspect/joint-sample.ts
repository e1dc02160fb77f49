/**
 * Where threads share out the files, each may see too few values of a field to name it. So the first records of the
 * files are read once more for one sample, which takes them as it would with a single thread.
 */
import { FileError } from "../files/record.ts";
import { Coverage } from "../rules/coverage/coverage.ts";
import type { CheckOptions } from "./check.ts";
import { fileJudges, recordsIn } from "./inputs.ts";

/** The sample takes no unreadable record, so it would never have enough of a broken file. */
const MOST_RECORDS = 1000;

export function jointSample({ rules, listType }: CheckOptions) {
  const newJudge = fileJudges(rules, listType, {});
  const coverage = new Coverage(rules, () => "no-registry");

  async function addHeadOf(file: string): Promise<void> {
    coverage.lookCloser();
    if (!coverage.isLookingCloser) return;
    const judge = newJudge();
    let left = MOST_RECORDS;
    try {
      for await (const records of recordsIn(file, rules)) {
        for (const record of records) {
          if (!record.listed) coverage.add(record, judge(record));
          if (!coverage.isLookingCloser || --left === 0) return;
        }
      }
    } catch (error) {
      // The thread that checks the file reports it.
      if (!(error instanceof FileError)) throw error;
    }
  }
  return { coverage, addHeadOf };
}
