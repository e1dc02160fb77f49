/**
 * Records matter more than log lines, so a line that the stream does not take is dropped and counted. pino's own
 * destination will not do: on a full pipe it sleeps in the main thread, at the latest when the process exits.
 */
import type { Writable } from "node:stream";

/** How much may wait for a slow reader, in characters. */
export const MOST_WAITING = 1 << 20;

export class LogSink {
  private readonly stream: Writable;
  private readonly report: (dropped: number) => void;
  private dropped = 0;

  /** `report` is called once the stream works again. */
  constructor(stream: Writable, report: (dropped: number) => void) {
    this.stream = stream;
    this.report = report;
    // Each write hears of its own failure. Node keeps its standard streams open after one, so the next may succeed.
    stream.on("error", () => {});
  }

  write(line: string): void {
    if (this.stream.writableLength >= MOST_WAITING) this.dropped++;
    else this.stream.write(line, this.written);
  }

  private readonly written = (error: Error | null | undefined): void => {
    if (error) this.dropped++;
    if (error || this.dropped === 0 || this.stream.writableLength > 0) return;
    const { dropped } = this;
    this.dropped = 0;
    this.report(dropped);
  };
}
