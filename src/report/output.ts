import { once } from "node:events";
import ProgressBar from "progress";
import { printable } from "./text.ts";

const REDRAW_MS = 100;
const BAR = { width: 20, complete: "#", incomplete: " ", clear: true, renderThrottle: REDRAW_MS };
/** What the bar, the percentage and the time left may take of a line. */
const BAR_COLUMNS = 46;

const megabytes = (bytes: number) => `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;

/** Results go to standard output; notices, and on a terminal a progress bar, to standard error. */
export class Output {
  private task: { label: string; bar: ProgressBar } | undefined;

  /** Waits for a slow reader, so that results never pile up in memory. */
  async result(text: string): Promise<void> {
    if (text === "") return;
    if (process.stdout.isTTY) this.close();
    if (!process.stdout.write(text)) await once(process.stdout, "drain");
  }

  notice(message: string): void {
    this.close();
    process.stderr.write(`makogate: ${printable(message)}\n`);
  }

  /** Each label is a task of its own, whose speed so far gives the time left. */
  progress(
    label: string,
    done: number,
    total: number | undefined,
    unit: "bytes" | "records" = "bytes",
  ): void {
    if (!process.stderr.isTTY) return;
    if (label !== this.task?.label) {
      const format = total ? "[:bar] :percent  :eta s left  :text" : ":text";
      this.task = {
        label,
        bar: new ProgressBar(format, { ...BAR, total: total || Number.POSITIVE_INFINITY }),
      };
    }
    const amount = unit === "bytes" ? megabytes(done) : done.toLocaleString("en");
    const room = Math.max(0, (process.stderr.columns || 80) - (total ? BAR_COLUMNS : 1));
    // The library puts the text in with `replace`, to which a dollar sign is special.
    const text = `${amount}  ${printable(label)}`.slice(0, room).replaceAll("$", "$$$$");
    this.task.bar.tick(done - this.task.bar.curr, { text });
  }

  /** Takes the bar away, until there is more progress. */
  close(): void {
    this.task?.bar.terminate();
  }
}
