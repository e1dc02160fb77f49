/** What `makogate discover` finds, and the profile of a file's first records. A file has no keys, so it gives only fields. */
import { CannotRun } from "../../config/cannot-run.ts";
import { type Config, type RouteConfig, rulesOf } from "../../config/schema.ts";
import { FileError } from "../../files/record.ts";
import { printable } from "../../messages/printable.ts";
import { CONVINCING } from "../../rules/coverage/evidence.ts";
import { type Candidate, Profile } from "../../rules/coverage/profile.ts";
import { fileJudges, recordsIn } from "../inputs.ts";
import type { Proposal } from "./proposal.ts";

export interface Discovery {
  readonly profile: Profile;
  readonly proposals: readonly Proposal[];
  /** What it could not look at. */
  readonly notice?: string;
}

/** Only check digits make an entry that is in force unasked. */
export const isProposed = ({ chance, isWithin }: Candidate): boolean =>
  !isWithin && chance !== undefined && chance < CONVINCING;

export async function profileFile(
  file: string,
  config: Config,
  route: RouteConfig,
  most: number,
): Promise<Profile> {
  const rules = rulesOf(config, route);
  const judge = fileJudges(rules, "any", { extra: "all" })();
  const profile = new Profile();
  try {
    for await (const records of recordsIn(file, rules)) {
      for (const record of records.filter(({ incidental }) => !incidental).slice(0, most - profile.records))
        profile.add(judge(record));
      if (profile.records >= most) break;
    }
  } catch (error) {
    throw error instanceof FileError
      ? new CannotRun(`${printable(file)}: cannot be read: ${error.message}.`)
      : error;
  }
  return profile;
}
