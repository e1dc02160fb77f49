import { afterBlanks, afterByteOrderMark, spells } from "./text.ts";

/** Tells the text formats apart by how they begin. Undefined where it is none of them. */
export function detect(bytes: Buffer): "json" | "xml" | "edifact" | undefined {
  const at = afterBlanks(bytes, afterByteOrderMark(bytes, 0));
  if (bytes[at] === 0x7b || bytes[at] === 0x5b) return "json";
  if (bytes[at] === 0x3c) return "xml";
  const isServiceAdvice =
    spells(bytes, at, "UNA") && !/[A-Za-z]/.test(bytes.toString("latin1", at + 3, at + 4));
  return isServiceAdvice || spells(bytes, at, "UNB+") || spells(bytes, at, "UNH+") ? "edifact" : undefined;
}
