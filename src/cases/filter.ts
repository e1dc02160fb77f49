/** The filters that `dlq list`, `dlq redrive` and `dlq dismiss` share. */
import { keyName, keyNameIn } from "../rules/scope.ts";
import type { Case } from "./case.ts";

export interface Filter {
  readonly type?: string | undefined;
  readonly code?: string | undefined;
  readonly value?: string | undefined;
  readonly sender?: string | undefined;
  /** As its text, or as `base64:` and its bytes. */
  readonly key?: string | undefined;
  /** Times of the original record. `to` is the first that is left out. */
  readonly from?: number | undefined;
  readonly to?: number | undefined;
}

/** `type`, `code` and `value` have to fit one and the same finding. */
export function matches(
  filter: Filter,
  { findings, sender, lastSeen = 0 }: Case,
  key: Buffer | null,
): boolean {
  const { from = Number.NEGATIVE_INFINITY, to = Number.POSITIVE_INFINITY } = filter;
  const fits = (wanted: string | undefined, given: string | null | undefined) =>
    wanted === undefined || wanted === given;
  const asksForFinding = (filter.type ?? filter.code ?? filter.value) !== undefined;
  return (
    lastSeen >= from &&
    lastSeen < to &&
    fits(filter.sender, sender) &&
    (filter.key === undefined || (key !== null && keyNameIn(filter.key) === keyName(key))) &&
    (!asksForFinding ||
      findings.some(
        ({ type, code, value }) =>
          fits(filter.type, type) && fits(filter.code, code) && fits(filter.value, value),
      ))
  );
}
