/** How much to ask one broker for. A fetch should take about a second, and stay well within a quota. */
import { AT } from "./codec/batch-header.ts";
import { KafkaError } from "./errors.ts";
import { Pace } from "./pace.ts";
import type { FetchOutcome } from "./requests.ts";
import { PATIENCE_MS, type Patience } from "./retry.ts";

const BYTES = { first: 128 << 10, least: 128 << 10, most: 8 << 20, memoryMs: 5000 };
/** The last batch of an answer is cut off and of no use, but a quota counts it. Among fewer, that is too dear. */
const FEWEST_BATCHES = 8;
/** A broker sends the first batch whole, however little is asked for. */
const ONE_BATCH = 1;
const FEWEST_REFUSALS = 3;

/** Its message says what to change. */
export class QuotaTooSmall extends KafkaError {}

export class FetchSize {
  private readonly pace = new Pace(BYTES);
  private readonly patienceMs: number;
  private batchBytes = 0;
  private refusals = 0;
  private refusedSince = 0;

  constructor({ patienceMs = PATIENCE_MS }: Patience) {
    this.patienceMs = patienceMs;
  }

  get bytes(): number {
    const { bytes, throttled } = this.pace;
    const isTight =
      this.refusals >= FEWEST_REFUSALS || (throttled && bytes < FEWEST_BATCHES * this.batchBytes);
    return isTight ? ONE_BATCH : bytes;
  }

  /** Throws once a quota has let nothing through for too long. A throttled answer names no partition. */
  note(partitions: readonly FetchOutcome[], throttleMs: number): void {
    this.pace.note(
      partitions.reduce((sum, { data }) => sum + data.length, 0),
      throttleMs,
    );
    const first = partitions.find(({ data }) => data.length >= AT.leaderEpoch)?.data;
    if (first) this.batchBytes = AT.leaderEpoch + first.readUInt32BE(AT.length);

    this.refusals = throttleMs > 0 && partitions.length === 0 ? this.refusals + 1 : 0;
    if (this.refusals <= 1) this.refusedSince = performance.now();
    const waitedMs = performance.now() - this.refusedSince;
    if (this.refusals > FEWEST_REFUSALS && waitedMs > this.patienceMs) {
      throw new QuotaTooSmall(
        `Fetch: a quota has let no record through for ${Math.round(waitedMs / 1000)} s. ` +
          "Raise consumer_byte_rate: it has to be at least a tenth of the size of the largest batch",
      );
    }
  }
}
