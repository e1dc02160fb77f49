/** What a steward asks for. It is planned, shown, and carried out only once it is confirmed. */
import type { CaseFilter } from "../store/worklist.ts";

/** A case whose version is above `seen` has changed since the steward looked at it, and is left alone. */
export interface Selection {
  readonly seen: number;
  /** With none, all that match the filter. */
  readonly incidents: readonly number[];
  readonly filter: CaseFilter;
}

/** Whether a decision holds for the chosen objects alone, or for its value wherever that stands, and so for its whole task. */
export type Reach = "objects" | "everywhere";

interface Standing {
  readonly cases: Selection;
  readonly reach: Reach;
  readonly until: string;
  readonly force: boolean;
}

export type Wish =
  /** With no `tasks`, it is for each fault that has the filter's type and code. */
  | (Standing & { readonly action: "waive"; readonly tasks: readonly number[] })
  /** `to` has the new value for each task. */
  | (Standing & { readonly action: "correct"; readonly to: Readonly<Record<number, string>> })
  | {
      readonly action: "send";
      readonly cases: Selection;
      readonly repairKey: boolean;
      readonly force: boolean;
    }
  | { readonly action: "dismiss" | "comment" | "undo"; readonly cases: Selection }
  | { readonly action: "assign"; readonly cases: Selection; readonly assignee: string }
  | { readonly action: "revoke"; readonly decisions: readonly string[] }
  | { readonly action: "extend"; readonly decisions: readonly string[]; readonly until: string }
  | {
      readonly action: "import";
      readonly name: string;
      readonly repairKey: boolean;
      readonly force: boolean;
    };

export type Request = Wish & {
  /** From the form, so that sending it twice makes one job. */
  readonly id: string;
  readonly by: string;
  /** It may be empty for the actions that need none. */
  readonly reason: string;
  /** The page that the steward came from. */
  readonly back: string;
};

export type ActionName = Request["action"];
export type RequestTo<A extends ActionName> = Request & { readonly action: A };
