/** The `dlq` commands, where every record is a dead letter that a repair mends. `npm run bench:letters -- [LETTERS]` */
import { join } from "node:path";
import { withTopic } from "./commands.ts";
import { malo, row } from "./common.ts";

const letters = Number(process.argv[2] ?? 300_000);
const SHEET_ROWS = 1_048_575;
const withBlank = (n: number) => ({ ...row(n), marktlokationsId: `${malo(n)} ` });

await withTopic(letters, withBlank, async ({ folder, measure, measureGate }) => {
  await measureGate();
  await measure("dlq list", ["dlq", "list"], 1);
  if (letters <= SHEET_ROWS)
    await measure("dlq list with a workbook", ["dlq", "list", "--report", join(folder, "letters.xlsx")], 1);
  await measure("dlq redrive --repair", ["dlq", "redrive", "--repair"], 0);
});
