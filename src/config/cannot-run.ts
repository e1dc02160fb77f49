import type { Sentence } from "../identifiers/wording/sentence.ts";

/** Something that the user has to put right. The message says what, and is all that they are shown. */
export class CannotRun extends Error {
  override readonly name = "CannotRun";
  /** Set for what a steward may meet in the console, which speaks German too. */
  readonly sentence: Sentence | undefined;

  constructor(message: string | Sentence) {
    super(typeof message === "string" ? message : message.en);
    this.sentence = typeof message === "string" ? undefined : message;
  }
}
