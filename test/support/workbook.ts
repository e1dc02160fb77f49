/** Workbooks from their XML, for what no library writes. */
import { strToU8, zipSync } from "fflate";

const TYPE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

export const textCell = (text, address = "") =>
  `<c${address && ` r="${address}"`} t="inlineStr"><is><t>${text}</t></is></c>`;

/** `rows` and `strings` are the content of `<sheetData>` and `<sst>`. */
export function workbook(rows, { strings = "", styles = "", properties = "" } = {}) {
  const parts = {
    "xl/worksheets/sheet1.xml": `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
    "xl/workbook.xml": `<workbook xmlns:r="${TYPE}"><workbookPr ${properties}/><sheets><sheet name="A" r:id="r1"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="r1" Type="${TYPE}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    "xl/sharedStrings.xml": `<sst>${strings}</sst>`,
    "xl/styles.xml": `<styleSheet>${styles}</styleSheet>`,
  };
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]))),
  );
}
