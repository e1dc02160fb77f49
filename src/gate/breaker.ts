import type { RouteConfig } from "../config/schema.ts";
import { Obstacle } from "../routing/obstacle.ts";

/**
 * Stops one partition before a broken producer floods the dead-letter topic. It counts the dead letters among
 * the last records, and a record that is read again after a failed session counts once.
 */
export class Breaker {
  private readonly window: Uint8Array;
  private readonly most: number;
  private counted = 0;
  private deadLetters = 0;
  private lastOffset = -1;
  private rules = "";

  constructor({ share, records }: NonNullable<RouteConfig["breaker"]>) {
    this.window = new Uint8Array(records);
    this.most = Math.floor(share * records + 1e-9);
  }

  /** New lists or waivers may have cured the cause, so the count begins afresh. */
  judgedBy(rules: string): void {
    if (rules === this.rules) return;
    this.rules = rules;
    this.window.fill(0);
    this.deadLetters = 0;
  }

  /** Throws at the dead letter that would be one too many. */
  count(offset: number, deadLettered: boolean): void {
    if (offset <= this.lastOffset) return;
    const { window, most } = this;
    const slot = this.counted % window.length;
    const deadLetters = this.deadLetters - (window[slot] as number) + Number(deadLettered);
    if (deadLetters > most)
      throw new Obstacle(
        "breaker",
        `more than ${most} of the last ${window.length} records are faulty, so the breaker has tripped.`,
      );
    window[slot] = Number(deadLettered);
    this.deadLetters = deadLetters;
    this.counted++;
    this.lastOffset = offset;
  }
}
