/** Lets a socket read each of the broker's answers straight into a buffer of its own, with no chunks to join. */
import { borrow } from "./codec/spare-buffers.ts";

const SIZE_BYTES = 4;
/** A broker's first answer lists its versions. The greeting of another kind of server reads as a huge size. */
const LARGEST_FIRST = 1 << 20;

/** Meets the `onread` option of a socket. A frame is a size and that many bytes. */
export class FrameReader {
  private readonly size = Buffer.alloc(SIZE_BYTES);
  private readonly onFrame: (frame: Buffer) => void;
  private readonly onNonsense: () => void;
  private target: Buffer = this.size;
  private filled = 0;
  private largest = LARGEST_FIRST;

  constructor(onFrame: (frame: Buffer) => void, onNonsense: () => void) {
    this.onFrame = onFrame;
    this.onNonsense = onNonsense;
  }

  /** Where the next bytes go. */
  readonly buffer = (): Buffer => this.target.subarray(this.filled);

  readonly callback = (count: number): boolean => {
    const { target } = this;
    this.filled += count;
    if (this.filled < target.length) return true;
    this.target = this.size;
    this.filled = 0;
    if (target !== this.size) this.onFrame(target);
    else if (target.readInt32BE() <= 0 || target.readInt32BE() > this.largest) this.onNonsense();
    else this.begin(SIZE_BYTES + target.readInt32BE());
    return true;
  };

  private begin(length: number): void {
    this.largest = Number.POSITIVE_INFINITY;
    this.target = borrow(length).subarray(0, length);
    this.filled = this.size.copy(this.target);
  }
}
