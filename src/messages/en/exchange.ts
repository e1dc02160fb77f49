/** The screen of export and import. */
export const exchange = {
  download: "Download",
  exportTitle: "1. Export the open cases",
  exportHint: (column: string) =>
    `A sender's workbook holds only that sender's cases, so it can be passed on. It has an empty column "${column}" for the correct values.`,
  workbook: "Workbook",
  allSenders: "All senders together",
  importTitle: "2. Import the filled-in workbook",
  importHint:
    "Each filled-in value is checked, and its held-back record is sent with it. That holds for this one record: later ones stay as the source sends them.",
  fileHint: (limit: string) => `XLSX or CSV, up to ${limit}.`,
  fileTooLarge: (limit: string) => `The file is larger than the limit of ${limit}.`,
  mayNotImport: "You cannot import here, since that sends records.",
  fileStem: "cases",
  lastRead: (time: string) => `Kafka was last read at ${time}.`,
};
