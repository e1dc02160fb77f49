/** Every sheet of a workbook. It is read into memory whole, which a sheet's million rows allow. */
import { type Chunks, readAll } from "./chunks.ts";
import { FileError, type FileOptions, type Records } from "./record.ts";
import { type Cell, HEAD_ROWS, tableOf } from "./table.ts";

const BATCH_ROWS = 1000;

/** A sheet's dates have no time zone. They stay without one, and so count as German time. */
function cellOf(value: unknown): Cell {
  if (value instanceof Date)
    return new Date(Math.round(value.getTime() / 1000) * 1000).toJSON()?.slice(0, 19) ?? "";
  return (value ?? "") as Cell;
}

export async function* xlsxRecords(chunks: Chunks, options: FileOptions): Records {
  const { default: readWorkbook } = await import("read-excel-file/node");
  const sheets = await readWorkbook(await readAll(chunks), { trim: false }).catch(() => {
    throw new FileError(
      "it is a ZIP archive, but no workbook that can be read. Unpack it, or save it as XLSX again",
    );
  });

  for (const { sheet, data } of sheets) {
    const rows = data.map((cells, index) => ({ line: index + 1, cells: cells.map(cellOf) }));
    const { read } = tableOf(rows.slice(0, HEAD_ROWS), options, sheet);
    for (let first = 0; first < rows.length; first += BATCH_ROWS) {
      // Beside other sheets, one with a single column of numbers is more likely a note than a list of IDs.
      yield rows
        .slice(first, first + BATCH_ROWS)
        .flatMap((row) => read(row) ?? [])
        .filter(({ listed }) => !listed || sheets.length === 1);
    }
  }
}
