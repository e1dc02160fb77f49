/** The screen of the waivers and corrections that are in force. */
export const inForce = {
  endsSoon: "ends soon",
  fromWaiverFile: "from the waiver file",
  waivers: "Waivers",
  corrections: "Corrections",
  objectsNow: "Objects now",
  selectRows: "Select rows to",
  noWaiver: "No waiver is in force. One is made from a case, or from a whole task.",
  noCorrection: "No correction is in force. One is made from a case, or from a whole task.",
};
