/** What the segments before this one have said, and whether a row of the table of positions therefore applies. */
import { DVGW, type SegmentPosition } from "./positions.ts";
import type { Segment } from "./segments.ts";

const BILANZKREIS_PRODUCT = "9991000002082";

export class Context {
  private messageType = "";
  private isDvgw = false;
  private sequence = "";
  private product = "";
  private characteristic = "";

  note(segment: Segment): void {
    const { tag } = segment;
    if (tag === "UNH") {
      const [type, version] = [segment.code([2, 1]), segment.code([2, 5])];
      this.messageType = type === "UTILMD" ? `UTILMD-${version.startsWith("G") ? "G" : "S"}` : type;
      this.isDvgw = version.startsWith(DVGW);
    }
    if (tag === "UNH" || tag === "IDE" || tag === "SEQ")
      [this.sequence, this.product] = [tag === "SEQ" ? segment.code([1, 1]) : "", ""];
    if (tag === "PIA" && segment.code([1, 1]) === "5") this.product = segment.text([2, 1]);
    if (tag !== "CAV") this.characteristic = tag === "CCI" ? segment.code([3, 1]) : "";
  }

  isIn(messages: SegmentPosition["messages"]): boolean {
    return !messages || messages.includes(this.messageType) || (this.isDvgw && messages.includes(DVGW));
  }

  holds({ when, at }: SegmentPosition, segment: Segment): boolean {
    switch (when) {
      case undefined:
        return true;
      case "no-period":
        return !/^\d{1,3}$/.test(segment.text(at));
      case "obis":
        return segment.code([2, 2]) === "SRW";
      case "partner":
        return this.characteristic === "ZB3";
      case "bilanzkreis-product":
        return this.sequence === "Z79" && this.product === BILANZKREIS_PRODUCT;
    }
  }
}
