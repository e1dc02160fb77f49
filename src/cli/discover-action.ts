/** `makogate discover`, from its flags to what it prints. No value from a record is in that. */
import { basename } from "node:path";
import { CannotRun } from "../config/cannot-run.ts";
import { type Additions, configWith, type NewField, routeInFile } from "../config/draft.ts";
import type { Flags } from "../config/flags.ts";
import { loadConfig, loadOneRoute } from "../config/load.ts";
import { isProposed, profileFile } from "../inspect/discover/fields.ts";
import type { Proposal } from "../inspect/discover/proposal.ts";
import { discoverTopics, type TopicDiscovery } from "../inspect/discover/topic.ts";
import { printable } from "../messages/printable.ts";
import { jsonLine } from "../report/text.ts";
import { configKey, evidenceText } from "../rules/coverage/hints.ts";
import type { Candidate } from "../rules/coverage/profile.ts";
import { allRoutesOf } from "./case-flags.ts";

export interface DiscoverFlags extends Flags {
  readonly records: number;
  readonly json?: boolean;
}

const TITLES = {
  proposed: "Found by their values:",
  doubtful: "Possible, but the values do not prove it. Take the # away if it is so:",
  known: "Checked already, so they need no new entry:",
  withheld: "Not proposed:",
  none: "No field holds identifiers.",
};

const NEEDS_RIGHTS =
  "The gate then needs Read, Write and DescribeConfigs on the topic <group>.<input>.memory.";

/** The comment lines that describe a sample, and so go when a config is run through `discover` again. */
const OUTDATED = new RegExp(
  `^ *# (From \\d+ records of .*|${TITLES.doubtful}|${TITLES.known}|${TITLES.none}|${TITLES.withheld} .*|.* # (\\d+ values, \\d+ faulty|\\d+ of \\d+ different value.*))\\r?\\n`,
  "gm",
);

/** A topic's name for the records of a file. */
const topicFor = (file: string): string =>
  basename(file)
    .replace(/\..*/, "")
    .replace(/[^\w-]+/g, "-")
    .replace(/^-*$/, "stammdaten");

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

function settingText(proposal: Proposal): string {
  if (proposal.setting === "own") return `own for ${configKey(proposal.entry)}`;
  return proposal.setting === "references" ? `references for ${proposal.type}` : proposal.setting;
}

function settingsFrom(proposals: readonly Proposal[]): Pick<Additions, "own" | "remember" | "references"> {
  const inForce = proposals
    .filter(({ proposed }) => proposed)
    .map((proposal) => ({ ...proposal, above: printable(`Proposed, since ${proposal.why}.`) }));
  const remember = inForce.find(({ setting }) => setting === "remember");
  return {
    own: inForce.filter((one) => one.setting === "own"),
    remember: remember && { above: `${remember.above}\n ${NEEDS_RIGHTS}` },
    references: inForce.flatMap((one) =>
      one.setting === "references" && one.input ? { ...one, input: one.input } : [],
    ),
  };
}

function additionsFrom({ route, profile, proposals }: TopicDiscovery, source = route.input): Additions {
  const settings = settingsFrom(proposals);
  const candidates = profile.candidates();
  const fields = onceEach(candidates.filter(isProposed).flatMap(entriesFor));
  const doubtful = onceEach([...fields, ...candidates.flatMap(entriesFor)]).slice(fields.length);
  const hasEntry = (path: string) =>
    proposals.some((one) => one.setting === "own" && one.proposed && one.path === path);
  const known = profile
    .known()
    .filter(({ path }) => !hasEntry(path))
    .map(({ path, types, values, faulty }) => ({
      path,
      type: types.join(", "),
      beside: `${values} values, ${faulty} faulty`,
    }));
  const section = (title: string, entries: readonly NewField[]) =>
    entries.length === 0
      ? []
      : [title, ...entries.map(({ path, type, beside }) => `${configKey(path)}: ${type} # ${beside}`)];
  const withheld = proposals
    .filter(({ proposed }) => !proposed)
    .map((proposal) => printable(`${TITLES.withheld} ${settingText(proposal)}, since ${proposal.why}.`));
  const notes = [...section(TITLES.doubtful, doubtful), ...section(TITLES.known, known), ...withheld];
  const unreadable = profile.unreadable > 0 ? `, of which ${profile.unreadable} could not be read` : "";
  return {
    route,
    heading: printable(`From ${profile.records} records of ${source}${unreadable}.`),
    fields: fields.map((field, at) => ({ ...field, above: at === 0 ? TITLES.proposed : undefined })),
    ...settings,
    notes: notes.length + fields.length + settings.own.length > 0 ? notes : [TITLES.none],
    notesHoldEntries: doubtful.length > 0,
  };
}

function jsonLines({ route, profile, proposals }: TopicDiscovery, withTopic: boolean): string {
  const byName = profile.known().map((field) => ({ by: "name", ...field }));
  const byValues = profile.candidates().map((found) => {
    const { path, type, values, valid, chance } = found;
    return { by: "values", path, type, values, valid, chance, proposed: isProposed(found) };
  });
  const settingsOf = (field: string) => {
    const own = proposals.filter(({ path }) => path === field).map(({ path: _, ...setting }) => setting);
    return own.length > 0 ? own : undefined;
  };
  return [...byName, ...byValues]
    .map((line) =>
      jsonLine({ topic: withTopic ? route.input : undefined, ...line, settings: settingsOf(line.path) }),
    )
    .join("");
}

async function discoverIn(file: string | undefined, flags: DiscoverFlags) {
  const { records } = flags;
  const environment = process.env;
  if (file) {
    const { config, route } = loadOneRoute(flags, environment, topicFor(file));
    const found: TopicDiscovery[] = [
      { route, profile: await profileFile(file, config, route, records), proposals: [] },
    ];
    return { loaded: { flags, environment, config }, found };
  }
  const config = loadConfig(flags, environment);
  const loaded = { flags, environment, config };
  const allRoutes = allRoutesOf(flags, config);
  const found = await discoverTopics(config, {
    records,
    allRoutes,
    inFile: (route) => routeInFile(loaded, route),
  });
  return { loaded, found };
}

export async function discoverCommand(file: string | undefined, flags: DiscoverFlags): Promise<void> {
  const { loaded, found } = await discoverIn(file, flags);
  const readable = found.filter(({ profile }) => profile.records > profile.unreadable);
  const empty = found
    .filter((one) => !readable.includes(one))
    .map(
      ({ route }) =>
        `"${file ?? route.input}" holds no record that can be read, so there is nothing to go by.`,
    );
  if (readable.length === 0) throw new CannotRun(empty.join(" ") || "no topic matches the config's routes.");
  for (const notice of [...empty, ...found.flatMap(({ notice }) => notice ?? [])])
    process.stderr.write(`makogate: ${printable(notice)}\n`);
  process.stdout.write(
    flags.json
      ? readable.map((one) => jsonLines(one, found.length > 1)).join("")
      : configWith(
          readable.map((one) => additionsFrom(one, file)),
          loaded,
          OUTDATED,
        ),
  );
}
