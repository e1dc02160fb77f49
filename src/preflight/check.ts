/** One line of `makogate doctor`. `run` makes the same checks at its start. */
export interface Check {
  readonly name: string;
  /** `outage` is a failure that waiting may cure or that pauses only some partitions, so `run` starts all the same. */
  readonly status: "ok" | "warning" | "outage" | "failed";
  /** What was found; where it is not ok, also what to change. */
  readonly message: string;
}

export const ok = (name: string, message: string): Check => ({ name, status: "ok", message });
export const warning = (name: string, message: string): Check => ({ name, status: "warning", message });
export const outage = (name: string, message: string): Check => ({ name, status: "outage", message });
export const failed = (name: string, message: string): Check => ({ name, status: "failed", message });
