/** Under which terms a record is noted in the store's index of mentions. */
import { type FoundId, type Verdict, valueIn } from "../rules/verdict.ts";
import { idTerm } from "./store/mentions.ts";

/** A value with a stray blank or small letters is the same ID, and is the very thing that a steward looks for. */
export function meantBy({ examination }: FoundId): string | undefined {
  const problem = examination?.problem;
  const isMisspelt = problem && ["whitespace", "lowercase", "number-format"].includes(problem.code);
  return isMisspelt && "suggestion" in problem ? problem.suggestion : undefined;
}

export function noteIds(
  { ids }: Verdict,
  offset: number,
  note: (term: number, offset: number) => void,
): void {
  for (const id of ids) {
    const { bytes, start, end, text } = id.field;
    note(
      (id.value ?? text) === undefined ? idTerm(bytes, start, end) : idTerm(Buffer.from(valueIn(id))),
      offset,
    );
    const meant = meantBy(id);
    if (meant !== undefined) note(idTerm(Buffer.from(meant)), offset);
  }
}
