/** Lets a socket read each of the broker's answers straight into a buffer of its own, with no chunks to join. */
import { borrow } from "./codec/spare-buffers.ts";

const SIZE_BYTES = 4;
/** Text, such as the greeting of a web server, reads as a size past this. */
const LARGEST = 2 ** 30;

/** Meets the `onread` option of a socket. A frame is a size and that many bytes. */
export class FrameReader {
  /** When the last bytes came, by `Date.now`. */
  heardAt = 0;
  private readonly size = Buffer.alloc(SIZE_BYTES);
  private readonly onFrame: (frame: Buffer) => void;
  private readonly onNonsense: () => void;
  private target: Buffer = this.size;
  private filled = 0;

  constructor(onFrame: (frame: Buffer) => void, onNonsense: () => void) {
    this.onFrame = onFrame;
    this.onNonsense = onNonsense;
  }

  /** Where the next bytes go. */
  readonly buffer = (): Buffer => this.target.subarray(this.filled);

  readonly callback = (count: number): boolean => {
    const { target } = this;
    this.heardAt = Date.now();
    this.filled += count;
    if (this.filled < target.length) return true;
    this.target = this.size;
    this.filled = 0;
    if (target !== this.size) this.onFrame(target);
    else if (target.readInt32BE() <= 0 || target.readInt32BE() > LARGEST) this.onNonsense();
    else this.begin(SIZE_BYTES + target.readInt32BE());
    return true;
  };

  private begin(length: number): void {
    this.target = borrow(length).subarray(0, length);
    this.filled = this.size.copy(this.target);
  }
}
