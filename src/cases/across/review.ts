/** Gives the objects whose doubts have changed their findings, and an incident where they have none. */
import type { FieldType } from "../../identifiers/types.ts";
import { nameOf } from "../../identifiers/wording/catalogue.ts";
import { de, en, type Sentence } from "../../identifiers/wording/sentence.ts";
import { lateFinding, ownPathIn } from "../duplicates.ts";
import { newObject, type ObjectState } from "../keys/memory.ts";
import { addIncident, ensureIncidents } from "../late-incidents.ts";
import type { Reading } from "../reading.ts";
import type { Source } from "../source.ts";
import type { Holder } from "../store/ties.ts";
import type { Doubts, WhyUnchecked } from "./doubts.ts";
import { keyOrPlaceOf } from "./ties-in.ts";

/** Their records may lie all over the topic, so that each batch reads most of it. */
const BATCH = 100_000;
const SHOWN_EVERY = 5000;

export function uncheckedText(type: string, home: string, why: WhyUnchecked): Sentence {
  const name = nameOf(type as FieldType);
  const reason = {
    "not-read": {
      en: en`"${home}" is not among the inputs that are read`,
      de: de`"${home}" gehört nicht zu den gelesenen Eingängen`,
    },
    "read-in-part": {
      en: en`the first records of "${home}" lie outside the range, or Kafka has deleted them`,
      de: de`die ersten Datensätze von "${home}" liegen außerhalb des Bereichs oder wurden von Kafka gelöscht`,
    },
    "no-own-ids": {
      en: en`no record of "${home}" has one as its own ID. If a field there holds it, give that field own: true`,
      de: de`kein Datensatz in "${home}" hat eine solche ID als eigene. Steht sie dort in einem Feld, geben Sie diesem own: true`,
    },
  }[why];
  return {
    en: en`references of the type ${name} are not checked, since ${reason}.`,
    de: de`Verweise vom Typ ${name} werden nicht geprüft, denn ${reason}.`,
  };
}

function stateOf(reading: Reading, { name: topic }: Source, { object }: Holder) {
  const key = keyOrPlaceOf(object);
  if (Buffer.isBuffer(key)) return { key, state: reading.memory.objects(topic).get(key) as ObjectState };
  const incident = reading.store.incidents.find({ topic, ...key })?.id ?? 0;
  return { key: null, state: { ...newObject(), ...key, incident } };
}

async function reviewAll(reading: Reading, source: Source, doubts: Doubts, holders: Holder[]): Promise<void> {
  const { incidents } = reading.store;
  const objects = [];
  for (const holder of holders) {
    objects.push({ ...stateOf(reading, source, holder), found: doubts.about(holder) });
    if (objects.length % SHOWN_EVERY === 0)
      await reading.showProgress(`references of ${source.name}`, objects.length);
  }
  const doubtful = objects.filter(({ found }) => found.length > 0);
  await ensureIncidents(
    reading,
    source,
    doubtful.map(({ state }) => state),
  );
  // Kafka has deleted these records, but readers still have them.
  for (const { key, state } of doubtful) if (state.incident === 0) addIncident(reading, source, state, key);

  for (const { state, found } of objects) {
    const incident = incidents.byId(state.incident);
    if (!incident) continue;
    const findings = found.map(({ type, value, path, problem }) =>
      lateFinding(source, { type, value, path: path ?? ownPathIn(incident, type) }, problem),
    );
    const text = findings.length > 0 ? JSON.stringify(findings) : null;
    if (text !== incident.across) incidents.setAcross(incident.id, text);
  }
}

/** Returns whether there was anything to review. `topic` is the input's number in the tables. */
export async function review(
  reading: Reading,
  source: Source,
  topic: number,
  doubts: Doubts,
): Promise<boolean> {
  const next = reading.store.database.sql<Holder>(
    `DELETE FROM unreviewed WHERE topic = ?1 AND object IN (SELECT object FROM unreviewed WHERE topic = ?1 LIMIT ${BATCH})
     RETURNING topic, object`,
  );
  let hasAny = false;
  for (let holders = next.all(topic); holders.length > 0; holders = next.all(topic)) {
    await reviewAll(reading, source, doubts, holders);
    reading.commitIfDue();
    hasAny = true;
  }
  return hasAny;
}
