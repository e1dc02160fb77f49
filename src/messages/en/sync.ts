/** What the case service says while it reads the topics, and what other records suggest. */
import { en, plural } from "../../identifiers/wording/sentence.ts";

export const sync = {
  needsRegistry: "some records name a schema, and are undecodable without it. Give --registry URL.",
  waitingFor: (topic: string) => `waiting for an open transaction on "${topic}".`,
  isBarred: (topic: string) =>
    `cannot read "${topic}", so what the gate did is not known for sure. Grant Read and DescribeConfigs on it.`,
  outputIsBarred: (topic: string) =>
    `cannot read "${topic}", so what its readers have is not known for sure. Grant Read and DescribeConfigs on it.`,
  decisionsAreUnknown:
    "the gate follows a topic of decisions that cannot be read here, so dismissals, waivers and corrections are left out. Give the gate's config with -c.",
  conflictsUnchecked: (topic: string) =>
    `cannot read "${topic}", so it was not checked whether the new value conflicts with an object there. Grant Read and DescribeConfigs on it.`,
  hasNoLetters: (input: string, dlq: string) =>
    `passed over "${input}", whose dead-letter topic "${dlq}" does not exist.`,
  foreignLetters: (count: number, topic: string, partition: number, offset: number) =>
    en`passed over ${count} record(s) in "${topic}" that are no dead letters of makogate's; the first is at partition ${`${partition}`}, offset ${`${offset}`}.`,
  memoryIsUnreadable: (input: string) =>
    `the gate's memory of "${input}" cannot be read, so a changed ID that the gate has accepted may show as open. makogate doctor says why.`,
  storeIsDamaged: (file: string, kept: string) =>
    `"${file}" is damaged or is no store, so it is built again. What was there is now "${kept}".`,
  judgingAgain: (topic: string) =>
    `the store was made with other rules or lists for "${topic}", so its records are judged again.`,
  isAnotherTopic: (topic: string) =>
    `"${topic}" is no longer the topic that the store has read, so it is read from its start. The gate's cases stay.`,
  hasMissed: (topic: string) =>
    `Kafka may have deleted records of "${topic}" that the store has not read, so it is read from its start. The gate's cases stay.`,
  fileIsUnreadable: (file: string) =>
    `"${file}" cannot be read or has shrunk too much, so its earlier content stays in force.`,
  consoleWasStopped: "the console was stopped.",
  pastTheEnd: (bound: string, topic: string) =>
    `--to ${bound} is at or past the last record, so the replay of "${topic}" goes to the end.`,
  onlyOldConfigReads: (topic: string) => `only the old config reads "${topic}", so it is not compared.`,
  oldConfigLacks: (topic: string) =>
    `the old config does not read "${topic}", so all its faulty objects are newly faulty.`,

  unchecked: (type: string, why: string) => `references of the type ${type} are not checked, since ${why}.`,
  notRead: (home: string) => `"${home}" is not among the inputs that are read`,
  readInPart: (home: string) =>
    `the first records of "${home}" lie outside the range, or Kafka has deleted them`,
  noOwnIds: (home: string) =>
    `no record of "${home}" has one as its own ID. If a field there holds it, give that field own: true`,

  suggestedByObject: (id: string, topics: string) =>
    `It may be meant as ${id}, the only ID in ${topics} that is one typo away.`,
  suggestedByReferrers: (id: string, topics: string, count: number) =>
    en`It may be meant as ${id}, which is one typo away: ${plural(count, "record refers", "records refer")} to it in ${topics}, and no other object has it.`,
  typoMayBeThere: "The typo may also be in that object's ID.",
};
