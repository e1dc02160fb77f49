import type { Language } from "../identifiers/wording/index.ts";
import { csvLines, type Table } from "./table.ts";
import { writeWhole } from "./whole-file.ts";
import { workbook } from "./xlsx/workbook.ts";

/** As a workbook if the name ends in `.xlsx`, and otherwise as CSV. */
export const writeTable = (file: string, table: Table, language: Language): Promise<void> =>
  writeWhole(file, /\.xlsx$/i.test(file) ? workbook([table], language) : csvLines(table, language));
