/** Something that the user has to put right. The message says what, and is all that they are shown. */
export class CannotRun extends Error {
  override readonly name = "CannotRun";
}
