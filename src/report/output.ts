import { once } from "node:events";
import { printable } from "./text.ts";

const REDRAW_MS = 100;
const BAR_WIDTH = 20;

const megabytes = (bytes: number) => `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;

/** Results go to standard output; problems, and on a terminal a progress bar, to standard error. */
export class Output {
  private drawnAt = performance.now();
  private hasBar = false;

  /** Waits for a slow reader, so that results never pile up in memory. */
  async result(text: string): Promise<void> {
    if (text === "") return;
    if (process.stdout.isTTY) this.close();
    if (!process.stdout.write(text)) await once(process.stdout, "drain");
  }

  problem(message: string): void {
    this.close();
    process.stderr.write(`makogate: ${printable(message)}\n`);
  }

  progress(label: string, done: number, total: number | undefined): void {
    if (!process.stderr.isTTY || performance.now() - this.drawnAt < REDRAW_MS) return;
    const share = total ? Math.min(1, done / total) : undefined;
    const bar =
      share === undefined
        ? ""
        : `[${"#".repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH)}] ${Math.floor(100 * share)}%  `;
    process.stderr.write(
      `\r\x1b[K${`${bar}${megabytes(done)}  ${printable(label)}`.slice(0, (process.stderr.columns || 80) - 1)}`,
    );
    this.drawnAt = performance.now();
    this.hasBar = true;
  }

  /** Takes the bar away. */
  close(): void {
    if (this.hasBar) process.stderr.write("\r\x1b[K");
    this.hasBar = false;
  }
}
