import type * as en from "../en/index.ts";

export const inForce: typeof en.inForce = {
  endsSoon: "endet bald",
  fromWaiverFile: "aus der Duldungsdatei",
  waivers: "Duldungen",
  corrections: "Korrekturen",
  objectsNow: "Objekte derzeit",
  selectRows: "Zeilen auswählen, dann",
  noWaiver: "Keine Duldung ist in Kraft. Sie entsteht aus einem Fall oder einer ganzen Aufgabe.",
  noCorrection: "Keine Korrektur ist in Kraft. Sie entsteht aus einem Fall oder einer ganzen Aufgabe.",
};
