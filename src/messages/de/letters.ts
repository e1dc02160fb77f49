import { de, plural } from "../../identifiers/wording/sentence.ts";
import type * as en from "../en/index.ts";

export const letters: typeof en.letters = {
  nothingWritten: " Es wurde nichts geschrieben.",
  andFilteredOut: (count) => de`; die Filter lassen ${count} weitere aus`,
  eachListsThem: "--each nennt jeden Datensatz einzeln.",
  suchAs: (place) => `etwa ${place}`,
  noneMatches: "Kein offener Dead Letter passt zu den Filtern",
  noneReadable: "Was lesbar war, enthält keinen offenen Dead Letter",
  noneOpen: "Kein Dead Letter ist offen",
  wouldDismiss: (count) => de`${plural(count, "würde", "würden")} verworfen`,
  dismissed: (count) => de`${count} verworfen`,
};
