/** `makogate trace`, from its flags to what it prints. */
import { Client } from "../cases/service.ts";
import { CannotRun } from "../config/cannot-run.ts";
import { loadConfig } from "../config/load.ts";
import { trace } from "../replay/trace/trace.ts";
import { Output } from "../report/output.ts";
import { jsonLine } from "../report/text.ts";
import { tracedJson, tracedText, traceSummary } from "../report/trace.ts";
import { type CaseFlags, printAll, storeOptions } from "./case-flags.ts";

/** True where none of the objects that have the ID has an open case. */
export async function traceCommand(given: string, flags: CaseFlags): Promise<boolean> {
  const { lang: language, json } = flags;
  // An ID is often pasted with a blank. The records that have such a blank are found all the same.
  const id = given.trim();
  if (id === "") throw new CannotRun("name the ID to look for, as in: makogate trace 41373559241");
  const config = loadConfig(flags, process.env);
  const options = { ...storeOptions(flags), language };
  const output = new Output(language);

  return Client.with(config, output, (client) =>
    trace(client, id, options, async (found) => {
      const counts = { records: 0, objects: 0, open: 0 };
      await printAll(output, found.records, (record) => {
        counts.records++;
        if (record.isFirst) counts.objects++;
        if (record.isFirst && record.case?.status === "open") counts.open++;
        return json ? jsonLine(tracedJson(record)) : tracedText(record, id, language);
      });
      if (!json) await output.result(traceSummary(id, counts, found, language));
      return counts.open === 0;
    }),
  );
}
