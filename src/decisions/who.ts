import { userInfo } from "node:os";
import { CannotRun } from "../config/cannot-run.ts";

/** Who decides on the command line: `--by`, or else the system's user. */
export function deciderOf(by: string | undefined): string {
  if (by?.trim()) return by.trim();
  if (by !== undefined) throw new CannotRun("--by must not be empty.");
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user ID that has no name.
    throw new CannotRun("the system's user has no name. Say who decides with --by.");
  }
}
