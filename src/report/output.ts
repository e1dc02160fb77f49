import { once } from "node:events";
import ProgressBar from "progress";
import type { Language } from "../identifiers/wording/index.ts";
import type { Sentence } from "../identifiers/wording/sentence.ts";
import { printable } from "../messages/printable.ts";

const REDRAW_MS = 100;
const BAR = { width: 20, complete: "#", incomplete: " ", clear: true, renderThrottle: REDRAW_MS };
/** What the bar, the percentage and the time left may take of a line. */
const BAR_COLUMNS = 46;

const megabytes = (bytes: number) => `${Math.round(bytes / 1e6).toLocaleString("en")} MB`;

/** The library's own estimate is in tenths of a second, and is 0 while there is none. */
function timeLeft(seconds: number): string {
  if (!Number.isFinite(seconds)) return "";
  return seconds < 120
    ? `${Math.ceil(Math.max(0, seconds))} s left  `
    : `${Math.round(seconds / 60)} min left  `;
}

/** Results go to standard output; notices, and on a terminal a progress bar, to standard error. */
export class Output {
  private task: { label: string; bar: ProgressBar; began: number; doneThen: number } | undefined;
  private isShown = false;
  private readonly language: Language;

  constructor(language: Language = "en") {
    this.language = language;
  }

  /** Waits for a slow reader, so that results never pile up in memory. */
  async result(text: string): Promise<void> {
    if (text === "") return;
    if (process.stdout.isTTY) this.close();
    if (!process.stdout.write(text)) await once(process.stdout, "drain");
  }

  notice(message: string | Sentence): void {
    this.close();
    const text = typeof message === "string" ? message : message[this.language];
    process.stderr.write(`makogate: ${printable(text)}\n`);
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
      const format = total ? "[:bar] :percent  :left:text" : ":text";
      this.task = {
        label,
        began: Date.now(),
        doneThen: done,
        bar: new ProgressBar(format, { ...BAR, total: total || Number.POSITIVE_INFINITY }),
      };
    }
    const amount = unit === "bytes" ? megabytes(done) : done.toLocaleString("en");
    const room = Math.max(0, (process.stderr.columns || 80) - (total ? BAR_COLUMNS : 1));
    // The library puts the text in with `replace`, to which a dollar sign is special.
    const text = `${amount}  ${printable(label)}`.slice(0, room).replaceAll("$", "$$$$");
    const { bar, began, doneThen } = this.task;
    const seconds = (((total ?? done) - done) * (Date.now() - began)) / (done - doneThen) / 1000;
    bar.tick(done - bar.curr, { text, left: timeLeft(seconds) });
    this.isShown = true;
  }

  /** Takes the bar away, until there is more progress. */
  close(): void {
    if (this.isShown) this.task?.bar.terminate();
    this.isShown = false;
  }
}
