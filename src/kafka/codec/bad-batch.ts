/** A batch that cannot be read. Its partition pauses; nothing in it is skipped. */
export class BadBatch extends Error {
  readonly reason: "corrupt-batch" | "old-format" | "batch-too-large";

  constructor(reason: BadBatch["reason"], message: string) {
    super(message);
    this.reason = reason;
  }
}
