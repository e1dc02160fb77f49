/** `makogate discover`, from its flags to what it prints. No value from a record is in that. */
import { basename } from "node:path";
import { CannotRun } from "../config/cannot-run.ts";
import { type Additions, configWith, type NewField } from "../config/draft.ts";
import type { Flags } from "../config/flags.ts";
import { loadOneRoute } from "../config/load.ts";
import { profileFile, profileTopic } from "../inspect/discover.ts";
import { jsonLine, printable } from "../report/text.ts";
import { CONVINCING } from "../rules/coverage/evidence.ts";
import { configKey, evidenceText } from "../rules/coverage/hints.ts";
import type { Candidate, Profile } from "../rules/coverage/profile.ts";

export interface DiscoverFlags extends Flags {
  readonly records: number;
  readonly json?: boolean;
}

const TITLES = {
  proposed: "Found by their values:",
  doubtful: "Possible, but the values do not prove it. Take the # away if it is so:",
  known: "Checked already, so they need no new entry:",
  none: "No field holds identifiers.",
};

/** The comment lines that describe a sample, and so go when a config is run through `discover` again. */
const OUTDATED = new RegExp(
  `^ *# (From \\d+ records of .*|${TITLES.doubtful}|${TITLES.known}|${TITLES.none}|.* # (\\d+ values, \\d+ faulty|\\d+ of \\d+ different value.*))\\r?\\n`,
  "gm",
);

/** A topic's name for the records of a file. */
const topicFor = (file: string): string =>
  basename(file)
    .replace(/\..*/, "")
    .replace(/[^\w-]+/g, "-")
    .replace(/^-*$/, "stammdaten");

/** Only check digits make an entry that is in force unasked. */
const isProposed = ({ chance }: Candidate) => chance !== undefined && chance < CONVINCING;

function evidenceFor(found: Candidate): string {
  const { chance } = found;
  if (chance === undefined) return `${evidenceText(found)}, which has no check digit`;
  const odds =
    chance < 1e-6
      ? "less than one in a million"
      : `about one in ${Math.round(1 / chance).toLocaleString("en")}`;
  return `${evidenceText(found)}; by chance ${odds}`;
}

const entriesFor = (found: Candidate): NewField[] =>
  found.settings.map(([path, type]) => ({
    path,
    type,
    beside:
      path === found.path ? evidenceFor(found) : `keeps the entry ${configKey(found.path)} off this field`,
  }));

/** A field that is an exception to one entry may have an entry of its own too. */
const onceEach = (entries: readonly NewField[]) =>
  entries.filter(({ path }, at) => entries.findIndex((other) => other.path === path) === at);

function additionsFrom(profile: Profile, source: string): Additions {
  const candidates = profile.candidates();
  const fields = onceEach(candidates.filter(isProposed).flatMap(entriesFor));
  const doubtful = onceEach([...fields, ...candidates.flatMap(entriesFor)]).slice(fields.length);
  const known = profile.known().map(({ path, types, values, faulty }) => ({
    path,
    type: types.join(", "),
    beside: `${values} values, ${faulty} faulty`,
  }));
  const section = (title: string, entries: readonly NewField[]) =>
    entries.length === 0
      ? []
      : [title, ...entries.map(({ path, type, beside }) => `${configKey(path)}: ${type} # ${beside}`)];
  const notes = [...section(TITLES.doubtful, doubtful), ...section(TITLES.known, known)];
  const unreadable = profile.unreadable > 0 ? `, of which ${profile.unreadable} could not be read` : "";
  return {
    heading: printable(`From ${profile.records} records of ${source}${unreadable}.`),
    fields: fields.map((field, at) => ({ ...field, above: at === 0 ? TITLES.proposed : undefined })),
    notes: notes.length + fields.length > 0 ? notes : [TITLES.none],
    notesHoldEntries: doubtful.length > 0,
    outdated: OUTDATED,
  };
}

function jsonLines(profile: Profile): string {
  const byName = profile.known().map((field) => ({ by: "name", ...field }));
  const byValues = profile.candidates().map((found) => {
    const { path, type, values, valid, chance } = found;
    return { by: "values", path, type, values, valid, chance, proposed: isProposed(found) };
  });
  return [...byName, ...byValues].map(jsonLine).join("");
}

export async function discoverCommand(file: string | undefined, flags: DiscoverFlags): Promise<void> {
  const environment = process.env;
  const { config, route } = loadOneRoute(flags, environment, file && topicFor(file));
  const profile = file
    ? await profileFile(file, config, route, flags.records)
    : await profileTopic(config, route, flags.records);
  const source = file ?? route.input;
  if (profile.records === profile.unreadable)
    throw new CannotRun(`"${source}" holds no record that can be read, so there is nothing to go by.`);
  process.stdout.write(
    flags.json
      ? jsonLines(profile)
      : configWith(additionsFrom(profile, source), { flags, environment, config, route }),
  );
}
