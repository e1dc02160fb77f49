/** Which cases or dead letters are meant. Commands, pages and actions all take this one filter. */
import type { CaseStatus, Consequence, LetterStatus } from "./case.ts";

export interface CaseFilter {
  /** Unset: every case. */
  readonly status?: CaseStatus | undefined;
  /** Asks for dead letters instead of cases. Those include records that are no longer a case. */
  readonly letter?: LetterStatus | "any" | undefined;
  readonly topic?: string | undefined;
  /** These four have to fit one and the same error. */
  readonly type?: string | undefined;
  readonly code?: string | undefined;
  /** With or without the indexes of lists. */
  readonly path?: string | undefined;
  readonly value?: string | undefined;
  readonly task?: number | undefined;
  /** As its text, or as `base64:` and its bytes. */
  readonly key?: string | undefined;
  /** An empty one asks for the cases that have none. */
  readonly sender?: string | undefined;
  readonly assignee?: string | undefined;
  readonly consequence?: Consequence | undefined;
  readonly ready?: true | undefined;
  /** When the case was opened. `to` is the first instant that is left out. */
  readonly from?: number | undefined;
  readonly to?: number | undefined;
}

/** A case with no error on record goes by these. */
export const NO_TYPE = "none";
export const NO_CODE = "unknown";
