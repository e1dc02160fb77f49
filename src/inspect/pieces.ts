/**
 * A piece of a large document repeats what stands around it, and lacks the other pieces. These are the verdicts
 * of the pieces without the effects of either, so that together they say what the whole would.
 */
import type { FileRecord, Piece } from "../files/record.ts";
import type { Field } from "../formats/field.ts";
import type { Finding, Verdict } from "../rules/verdict.ts";

/** A field of an embedded text is placed by what holds the text. For an item, that is the bracket just before the piece. */
function isOwn(field: Field<unknown> | undefined, bytes: Buffer, piece: Piece): boolean {
  let holder = field;
  while (holder && holder.bytes !== bytes) holder = holder.parent;
  return !holder || (holder.start >= piece.start - Number(holder !== field) && holder.start < piece.end);
}

/** The path of a required field that no object of the piece has. Another piece may have it. */
function absentPath({ absent }: Finding, { row }: Verdict, bytes: Buffer, piece: Piece): string | undefined {
  if (!absent?.from) return absent?.path;
  const isOfDocument = absent.from === row?.top && (piece.isLast || !isOwn(absent.from, bytes, piece));
  return isOfDocument ? absent.path : undefined;
}

/** To be called with the records of a file in their order. */
export function pieceVerdicts(): (record: FileRecord, verdict: Verdict) => Verdict {
  let absentSoFar: readonly (string | undefined)[] | undefined;

  return ({ value, piece }, verdict) => {
    if (!piece) {
      if (verdict.row) absentSoFar = undefined;
      return verdict;
    }
    const absent = verdict.findings.map((finding) => absentPath(finding, verdict, value, piece));
    if (verdict.row) absentSoFar = (absentSoFar ?? absent).filter((path) => path && absent.includes(path));

    const findings = verdict.findings.filter((finding, index) =>
      absent[index] === undefined
        ? isOwn(finding.field ?? finding.id?.field ?? finding.absent?.from, value, piece)
        : piece.isLast && absentSoFar?.includes(absent[index]),
    );
    if (piece.isLast) absentSoFar = undefined;
    const ids = verdict.ids.filter(({ field }) => isOwn(field, value, piece));
    return { ...verdict, ids, findings, valid: findings.every(({ severity }) => severity === "warning") };
  };
}
