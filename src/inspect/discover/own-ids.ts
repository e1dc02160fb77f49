/** Whether a sample bears out `own` and `remember`. A wrong one would hold good records back, so doubt speaks against. */
import type { Topic } from "../../kafka/topics.ts";
import { isNamedFor } from "../../rules/across/id-changed.ts";
import type { Column, ObjectSample } from "../../rules/coverage/objects.ts";
import { FEWEST, isNearlyAll, type Proposal } from "./proposal.ts";

const keepsItsId = ({ keys, keysWithSeveralIds }: Column) => isNearlyAll(keys - keysWithSeveralIds, keys);
const hasItAlone = ({ keys, keysThatShareAnId }: Column) => isNearlyAll(keys - keysThatShareAnId, keys);

const pairing = ({ keys, keysWithSeveralIds, keysThatShareAnId, path }: Column) =>
  keysWithSeveralIds + keysThatShareAnId === 0
    ? `${keys} keys pair one to one with the IDs in ${path}`
    : `of ${keys} keys, ${keysWithSeveralIds} have several IDs in ${path} and ${keysThatShareAnId} share one`;

/** A contract has just one MaLo too, so pairing with the keys is not enough: the topic has to be named for the type. */
export function weighOwn(sample: ObjectSample, topic: Topic): Proposal[] {
  const columns = sample.columns();
  const paired = columns.filter(
    (column) =>
      column.mayBeOwn &&
      !columns.some(({ type, isOwn }) => isOwn && type === column.type) &&
      column.keys >= FEWEST &&
      column.rows >= 0.8 * sample.rows &&
      keepsItsId(column) &&
      hasItAlone(column),
  );
  return paired.map((column): Proposal => {
    const { path, type, entry = path } = column;
    const about = { setting: "own", path, type, entry } as const;
    const unless = (doubt: string) => ({
      ...about,
      proposed: false,
      why: `${pairing(column)}, but ${doubt}. Set it only if each record is the object with that ID`,
    });
    if (!isNamedFor(topic.name, type)) return unless("those of a reference may do that too");
    if (paired.some((other) => other !== column && other.type === type))
      return unless(`another field of the type ${type} does so too`);
    return { ...about, proposed: true, why: `${pairing(column)}, and the topic is named for such objects` };
  });
}

/** In a sample, a customer's number may go with one ID too. */
function whyKeyIsObject(sample: ObjectSample, topic: Topic, column: Column): string | undefined {
  const { recurringKeys, keysWithSeveralIds } = column;
  const steady = recurringKeys - keysWithSeveralIds;
  if (recurringKeys >= FEWEST)
    return isNearlyAll(steady, recurringKeys) ? `${steady} keys come again with the same ID` : undefined;
  if (topic.compacted) return "the topic is compacted";
  return isNearlyAll(sample.events, sample.rows) ? "the records are change events" : undefined;
}

function whyNotRemember(sample: ObjectSample, column: Column): string | undefined {
  const { keyless, rows, paketEntries } = sample;
  if (!isNearlyAll(rows - keyless, rows)) return `${keyless} of ${rows} records have no key`;
  if (sample.hasKeyInSeveralPartitions) return "a key has records in several partitions";
  if (column.keys < FEWEST) return `${column.keys} keys are too few to tell`;
  if (!keepsItsId(column) || !hasItAlone(column))
    return `${pairing(column)}, so a key does not stand for one object`;
  return paketEntries === 0 && isNearlyAll(column.rowsWithIdInKey, column.rows)
    ? `the key holds the ID in ${column.path}, so another ID comes under another key`
    : undefined;
}

/** Nothing where the records have neither an own ID nor a Paket entry. Each such field has to bear it out. */
export function weighRemember(sample: ObjectSample, topic: Topic): Proposal[] {
  const weighed = sample
    .columns()
    .filter(({ isOwn, type }) => isOwn || (type === "paket" && sample.paketEntries > 0))
    .map((column): Proposal => {
      const about = { setting: "remember", path: column.path, type: column.type } as const;
      const [against, reason] = [whyNotRemember(sample, column), whyKeyIsObject(sample, topic, column)];
      if (!against && reason) return { ...about, proposed: true, why: `${pairing(column)}, and ${reason}` };
      const why = against ?? `${pairing(column)}, but nothing shows that a key stands for one object`;
      return { ...about, proposed: false, why };
    });
  return weighed.toSorted((a, b) => Number(a.proposed) - Number(b.proposed)).slice(0, 1);
}
