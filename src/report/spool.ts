/** Lists that may be too long for memory. They share one file that has no name, so not even a kill leaves it behind. */
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { cannotWrite } from "./report-error.ts";
import { partIn } from "./whole-file.ts";

/** Items must survive JSON. It can be walked any number of times. */
export interface SpooledList<Item> extends Iterable<Item> {
  push(item: Item): void;
}

const BLOCK = 1 << 14;

export class Spool {
  private readonly beside: string;
  private descriptor: number | undefined;
  private size = 0;

  /** The file lies beside the one that the lists are for, since a container may have no other place to write to. */
  constructor(beside: string) {
    this.beside = beside;
  }

  list<Item>(): SpooledList<Item> {
    const blocks: (() => string)[] = [];
    let last = "";
    return {
      push: (item) => {
        last += `${last && ","}${JSON.stringify(item)}`;
        if (last.length < BLOCK) return;
        blocks.push(this.keep(Buffer.from(last)));
        last = "";
      },
      *[Symbol.iterator]() {
        for (const read of [...blocks, () => last]) yield* JSON.parse(`[${read()}]`) as Item[];
      },
    };
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** Gives a function that reads the block again. */
  private keep(block: Buffer): () => string {
    const [position, length] = [this.size, block.length];
    const descriptor = this.append(block);
    this.size += length;
    return () => {
      const bytes = Buffer.allocUnsafe(length);
      return bytes.toString("utf8", 0, readSync(descriptor, bytes, 0, length, position));
    };
  }

  private append(block: Buffer): number {
    try {
      if (this.descriptor === undefined) {
        const file = partIn(dirname(this.beside));
        this.descriptor = openSync(file, "wx+", 0o600);
        unlinkSync(file);
      }
      writeFileSync(this.descriptor, block);
      return this.descriptor;
    } catch (error) {
      throw cannotWrite(this.beside, error);
    }
  }
}
