/** What `dlq list`, `dlq redrive` and `dlq dismiss` print. */
import { en } from "../../identifiers/wording/sentence.ts";

export const letters = {
  nothingWritten: " Nothing was written.",
  andFilteredOut: (count: number) => en`, and ${count} more that the filters leave out`,
  eachListsThem: "--each lists every letter.",
  suchAs: (place: string) => `such as ${place}`,
  noneMatches: "No open dead letter matches the filters",
  noneReadable: "What could be read holds no open dead letter",
  noneOpen: "No dead letter is open",
  wouldDismiss: (count: number) => en`${count} would be dismissed`,
  dismissed: (count: number) => en`${count} dismissed`,
};
