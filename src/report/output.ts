import { once } from "node:events";
import { printable } from "./text.ts";

const REDRAW_MS = 100;
const BAR_WIDTH = 20;

const megabytes = (bytes: number) => `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;

/** Results go to standard output; notices, and on a terminal a progress bar, to standard error. */
export class Output {
  private drawnAt = performance.now();
  private hasBar = false;
  private task = { label: "", began: 0, doneThen: 0 };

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
    const now = performance.now();
    if (label !== this.task.label) this.task = { label, began: now, doneThen: done };
    if (!process.stderr.isTTY || now - this.drawnAt < REDRAW_MS) return;
    const parts = [unit === "bytes" ? megabytes(done) : done.toLocaleString("en"), printable(label)];
    if (total) {
      const share = Math.min(1, done / total);
      const seconds = Math.ceil(
        (Math.max(0, total - done) * (now - this.task.began)) / (done - this.task.doneThen) / 1000,
      );
      const left = !Number.isFinite(seconds)
        ? []
        : [seconds < 120 ? `${seconds} s left` : `${Math.round(seconds / 60)} min left`];
      parts.unshift(
        `[${"#".repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH)}] ${Math.floor(100 * share)}%`,
        ...left,
      );
    }
    process.stderr.write(`\r\x1b[K${parts.join("  ").slice(0, (process.stderr.columns || 80) - 1)}`);
    this.drawnAt = performance.now();
    this.hasBar = true;
  }

  /** Takes the bar away. */
  close(): void {
    if (this.hasBar) process.stderr.write("\r\x1b[K");
    this.hasBar = false;
  }
}
