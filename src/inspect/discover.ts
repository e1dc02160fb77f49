/** `makogate discover`: samples a topic or a file, and writes the config that it suggests. */
import { basename } from "node:path";
import { CannotRun } from "../config/cannot-run.ts";
import type { Config, RouteConfig } from "../config/schema.ts";
import { rulesOf } from "../config/schema.ts";
import { FileError } from "../files/record.ts";
import { printable } from "../report/text.ts";
import { CONVINCING } from "../rules/coverage/evidence.ts";
import { type Candidate, Profile } from "../rules/coverage/profile.ts";
import { fileJudge, recordsIn } from "./inputs.ts";

export async function profileFile(
  file: string,
  config: Config,
  route: RouteConfig,
  most: number,
): Promise<Profile> {
  const rules = rulesOf(config, route);
  const judge = fileJudge(rules, "any", { extra: "all" });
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

/** A topic's name for the records of a file. */
export const topicFor = (file: string): string =>
  basename(file)
    .replace(/\..*/, "")
    .replace(/[^\w-]+/g, "-")
    .replace(/^-*$/, "stammdaten");

export const isConvincing = ({ chance }: Candidate): boolean => chance !== undefined && chance < CONVINCING;

function evidence({ valid, values, type, chance }: Candidate): string {
  const counted = `${valid} of ${values} different value${values > 1 ? "s" : ""}`;
  if (chance === undefined) return `${counted} have the form of ${type}, which has no check digit`;
  const odds =
    chance < 1e-6
      ? "less than one in a million"
      : `about one in ${Math.round(1 / chance).toLocaleString("en")}`;
  return `${counted} pass the check of ${type}; by chance ${odds}`;
}

/** Quoted where YAML would read more into it, and with `$` escaped so that no variable is seen in it. */
const scalar = (text: string) =>
  /^[A-Za-z_][\w.-]*$/.test(text) && !/^(true|false|null)$/i.test(text)
    ? text
    : JSON.stringify(printable(text)).replaceAll("$", "\\u0024");

const comment = (text: string) => `# ${printable(text).replaceAll("${", "$ {")}`;

/** A config that `run` takes as it is. No value from a record is in it. */
export function suggestedConfig(
  profile: Profile,
  source: string,
  config: Config,
  route: RouteConfig,
): string {
  const known = profile.known();
  const candidates = profile.candidates();
  const [proposed, doubtful] = [
    candidates.filter(isConvincing),
    candidates.filter((candidate) => !isConvincing(candidate)),
  ];
  const section = (title: string, lines: string[]) => (lines.length > 0 ? [comment(title), ...lines] : []);
  const configured = Object.entries(route.fields).map(
    ([path, field]) => `${scalar(path)}: ${JSON.stringify(field)}`,
  );

  const fields = [
    ...section("From the config that was given:", configured),
    ...section(
      "Found by their values:",
      proposed.map((found) => `${scalar(found.path)}: ${found.type} ${comment(evidence(found))}`),
    ),
    ...section(
      "Possible, but the values do not prove it. Take the # away if it is so:",
      doubtful.map((found) => comment(`${scalar(found.path)}: ${found.type} # ${evidence(found)}`)),
    ),
    ...section(
      "Known by name, so they need no entry:",
      known.map(({ path, types, values, faulty }) =>
        comment(`${scalar(path)}: ${types.join(", ")} # ${values} values, ${faulty} faulty`),
      ),
    ),
  ];
  return [
    comment(
      `From ${profile.records} records of ${source}${profile.unreadable > 0 ? `, of which ${profile.unreadable} could not be read` : ""}.`,
    ),
    "kafka:",
    `  brokers: ${JSON.stringify(config.kafka.brokers)}`,
    ...(config.registry ? ["registry:", `  url: ${scalar(config.registry.url)}`] : []),
    "routes:",
    `  - input: ${scalar(route.input)}`,
    `    fields:${proposed.length + configured.length > 0 ? "" : " {}"}`,
    ...(fields.length > 0 ? fields : [comment("No field holds identifiers.")]).map((line) => `      ${line}`),
    "",
  ].join("\n");
}
